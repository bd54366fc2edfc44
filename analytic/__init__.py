"""The papers' methods and the references. They use no mesh, and share no code with `fem`.

A method is a function of a problem and one flat array per coordinate, and returns `Values`.
A reference also takes `gradient`; a paper's method takes `terms` if it sums a series.
"""

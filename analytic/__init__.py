"""The papers' methods and the references. No meshes, and nothing shared with `fem`.

A method is a function of a problem and one flat array per coordinate, and returns `Values`.
A reference also takes `gradient`; a paper's method takes `terms` if it has such a knob.
"""

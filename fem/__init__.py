"""One conduction solver on scikit-fem, and a short model for each case.

A model describes a `Body` and its surface conditions, and calls `solve_steady` or
`solve_transient` in `fem.solver`. Nothing here is shared with `analytic`.
"""

"""Finite elements: the Model of each case, our solver on scikit-fem, and other people's solvers.

Nothing here is shared with `analytic`.
"""

"""Our conduction solver, on scikit-fem."""

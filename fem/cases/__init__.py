"""A page for each case, which states its problem for the finite elements."""

"""The discretisation in time: the scheme, and the choice of its steps."""

"""Linear problems with constant data on a grid, solved exactly in time."""

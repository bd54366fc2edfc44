"""The reference for any wall: spectral elements in space, and Radau collocation in time."""

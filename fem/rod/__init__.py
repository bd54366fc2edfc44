"""The rod as an axisymmetric body, and means over the sections of such a body."""

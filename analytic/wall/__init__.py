"""The layered wall: by the Laplace transform where that applies, and by spectral elements."""

"""The layered wall, by the Laplace transform."""

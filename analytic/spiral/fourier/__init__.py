"""The paper's method: a Fourier series on a rectangle, and its two infinite systems."""

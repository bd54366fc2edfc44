"""The discrete equations, and the linear and nonlinear solvers for them."""

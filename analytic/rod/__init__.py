"""The rod: the paper's two rod equations, and the exact series for the cylinder."""

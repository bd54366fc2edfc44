"""Method error over a grid of parameters."""

from comparisons.sweeps.running import sweep

__all__ = ["sweep"]

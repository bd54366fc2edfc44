"""Method error over a grid of parameters."""

from comparisons.commands.sweep.command import sweep

__all__ = ["sweep"]

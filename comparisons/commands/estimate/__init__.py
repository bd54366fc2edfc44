"""Estimating the mesh error of a model that has no reference."""

from comparisons.commands.estimate.command import estimate

__all__ = ["estimate"]

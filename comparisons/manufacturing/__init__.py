"""Manufactured solutions: the source term that makes a chosen formula exact, as code."""

from comparisons.manufacturing.solution import Manufactured, manufacture

__all__ = ["Manufactured", "manufacture"]

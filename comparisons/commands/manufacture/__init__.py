"""Manufactured solutions: the source term that makes a chosen formula exact, as code."""

from comparisons.commands.manufacture.command import Manufactured, manufacture

__all__ = ["Manufactured", "manufacture"]

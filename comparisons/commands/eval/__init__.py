"""`eval`: the values of one method at given points."""

from comparisons.commands.eval.command import evaluate

__all__ = ["evaluate"]

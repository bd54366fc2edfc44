"""Judging another solver by its results."""

from comparisons.commands.check.command import check
from comparisons.commands.check.result import CheckResult

__all__ = ["CheckResult", "check"]

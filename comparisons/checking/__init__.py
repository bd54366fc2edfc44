"""Judging another solver by its results."""

from comparisons.checking.judging import check
from comparisons.checking.result import CheckResult

__all__ = ["CheckResult", "check"]

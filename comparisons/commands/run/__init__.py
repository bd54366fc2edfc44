"""`run`: the comparison suites and their report."""

from comparisons.commands.run.command import RunResult, run

__all__ = ["RunResult", "run"]

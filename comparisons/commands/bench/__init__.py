"""Error against cost, for every method of a case."""

from comparisons.commands.bench.command import BenchResult, bench

__all__ = ["BenchResult", "bench"]

"""Error against cost, for every method of a case."""

from comparisons.bench.running import BenchResult, bench

__all__ = ["BenchResult", "bench"]

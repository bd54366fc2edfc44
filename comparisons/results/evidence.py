"""All that was measured of a solver's results, and what they were held against."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from comparisons.accuracy.measured import Measured, level_errors, norms_table
from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import LevelErrors
from comparisons.results.options import Reading
from comparisons.results.placement import Placed, place
from comparisons.results.truth import Truth
from meshes.results.reading import SAME_TIME, Source


@dataclass(frozen=True)
class Evidence:
    """The levels from coarse to fine, with their errors at each time."""

    levels: list[Placed]  # at the last time
    sizes: list[float]
    times: list[float]  # ascending; inf is the steady state
    by_time: list[list[Measured]]  # for each level, then each time
    truth: Truth
    reading: Reading
    finest_source: Source

    @property
    def time(self) -> float:
        return self.times[-1]

    @property
    def is_initial_state(self) -> bool:
        """Whether the results end at t = 0 unasked, as those of a solver that stopped there do."""
        return self.time == 0 and self.reading.time is None

    @cached_property
    def measured(self) -> list[Measured]:
        """Each level's error, pooled over the times."""
        return [Measured.pooled(level) for level in self.by_time]

    @property
    def errors(self) -> LevelErrors:
        """What the verdict rule needs to know."""
        return level_errors(self.sizes, self.measured)

    def finest_at(self, time: float) -> Placed | None:
        """Return the finest level at a time, or None if it has no such step."""
        if np.isclose(time, self.time, rtol=SAME_TIME, atol=0):
            return self.levels[-1]
        source = self.finest_source
        if time < np.inf and not source.has_step_at(time):
            return None
        step = source.read(time)
        return place(step, self.truth, self.reading) if step.steady == (time == np.inf) else None

    def since(self, start: float) -> "Evidence":
        """Return the evidence of the times from `start` on."""
        first = int(np.searchsorted(self.times, start))
        return replace(
            self, times=self.times[first:], by_time=[level[first:] for level in self.by_time]
        )

    def table(self, expected: Orders) -> pd.DataFrame:
        """Return a row of norms for each level."""
        table = norms_table(self.sizes, self.measured, expected)
        table.insert(0, "file", self._names)
        return table

    @property
    def history(self) -> pd.DataFrame:
        """The rms error in kelvin, with a row for each level and time."""
        rows = [
            (name, time, measured.norms.rms)
            for name, level in zip(self._names, self.by_time, strict=True)
            for time, measured in zip(self.times, level, strict=True)
        ]
        return pd.DataFrame(rows, columns=["file", "t", "rms"])

    @property
    def _names(self) -> list[str]:
        return [level.result.name for level in self.levels]

"""All that was measured of a solver's results, and what they were held against."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import LevelErrors
from comparisons.results.errors import Measured
from comparisons.results.options import Reading
from comparisons.results.placement import Placed
from comparisons.results.truth import Truth


@dataclass(frozen=True)
class Evidence:
    """The levels from coarse to fine, with their errors at each time."""

    levels: list[Placed]  # at the last time
    sizes: list[float]
    times: list[float]  # ascending; inf is the steady state
    by_time: list[list[Measured]]  # for each level, then each time
    truth: Truth
    reading: Reading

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
        finest = self.measured[-1]
        return LevelErrors(
            self.sizes,
            [level.judged.rms for level in self.measured],
            finest.norms.largest,
            finest.judged.floor,
            finest.extra_round_off,
            [level.judged.field for level in self.measured if level.judged.field],
            "K" if self.truth.kirchhoff is None else "W/m",
        )

    def since(self, start: float) -> "Evidence":
        """Return the evidence of the times from `start` on."""
        first = int(np.searchsorted(self.times, start))
        return replace(
            self, times=self.times[first:], by_time=[level[first:] for level in self.by_time]
        )

    def table(self, expected: Orders) -> pd.DataFrame:
        """Return a row of norms for each level."""
        table = pd.DataFrame({"file": self._names, "h": self.sizes})
        for name in ("l2", "rms", "max", "h1"):
            table[name] = [getattr(level.norms, name) for level in self.measured]
        if expected.roughness == "jump":
            table[["max", "h1"]] = np.nan
        if self.truth.kirchhoff is not None:
            table["kirchhoff_rms"] = self.errors.rms
        return table.assign(order=observed_orders(self.sizes, self.errors.rms))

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

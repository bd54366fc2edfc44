"""What is measured on each level of a refinement study, whoever's solver made the levels."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np
import pandas as pd

from analytic.values import Values
from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.error_fits import Polynomials
from comparisons.accuracy.norms import ErrorSums, Exact, Norms, Region, Sample
from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import LevelErrors
from comparisons.runtime.threads import map_in_threads
from problems.bands import Bands


@dataclass(frozen=True)
class Measured:
    """The error of one level, at one time or pooled over several."""

    norms: Norms  # in kelvin
    judged: Norms  # in the Kirchhoff variable if the case has one, and otherwise the same
    unit: str  # of `judged`
    # What may come on top of the floor: from rounded coordinates and times, and from the round-off
    # of solving on so fine a mesh.
    extra_round_off: float = 0.0

    @classmethod
    def of(
        cls,
        samples: Iterable[Sample],
        exact: Exact,
        kirchhoff: Bands | None = None,
        polynomials: Polynomials | None = None,
        clear_of_jumps: Region | None = None,
        threads: int = 1,
    ) -> "Measured":
        """Measure the parts of a field together. With `kirchhoff` they hold ∫λ dT, and not T."""

        def sums_of(sample: Sample) -> tuple[ErrorSums, ErrorSums]:
            truths = exact(sample.points, sample.time), exact(sample.nodes, sample.time)
            if kirchhoff is None:
                sums = ErrorSums.of(sample, *truths, polynomials, clear_of_jumps)
                return sums, sums
            truth, at_nodes = (_in_kirchhoff_variable(each, kirchhoff) for each in truths)
            in_kelvin = ErrorSums.of(
                sample.in_temperature(kirchhoff), *truths, None, clear_of_jumps
            )
            return in_kelvin, ErrorSums.of(sample, truth, at_nodes, polynomials, None)

        in_kelvin, judged = zip(*map_in_threads(sums_of, samples, threads), strict=True)
        return cls(reduce(add, in_kelvin).norms(), reduce(add, judged).norms(), unit_of(kirchhoff))

    @classmethod
    def pooled(cls, times: Sequence["Measured"]) -> "Measured":
        return cls(
            Norms.pooled([each.norms for each in times]),
            Norms.pooled([each.judged for each in times]),
            times[-1].unit,
            float(np.sqrt(np.mean(np.square([each.extra_round_off for each in times])))),
        )


def unit_of(kirchhoff: Bands | None) -> str:
    return "K" if kirchhoff is None else "W/m"


def level_errors(sizes: Sequence[float], levels: Sequence[Measured]) -> LevelErrors:
    """Return what the verdict rule needs to know of the levels, which run from coarse to fine."""
    finest = levels[-1]
    return LevelErrors(
        sizes,
        [level.judged.rms for level in levels],
        finest.norms.largest,
        finest.judged.floor,
        finest.extra_round_off,
        [level.judged.field for level in levels if level.judged.field],
        finest.unit,
        finest.judged.extremes,
        finest.judged.spread,
    )


def norms_table(
    sizes: Sequence[float], levels: Sequence[Measured], expected: Orders
) -> pd.DataFrame:
    """Return a row of norms for each level, with the order from the level before."""
    table, judged = pd.DataFrame({"h": sizes}), [level.judged.rms for level in levels]
    for name in ("l2", "rms", "max", "h1"):
        table[name] = [getattr(level.norms, name) for level in levels]
    if expected.roughness == "jump":
        table[["max", "h1"]] = np.nan
    if levels[-1].unit != "K":
        table["kirchhoff_rms"] = judged
    return table.assign(order=observed_orders(sizes, judged))


def _in_kirchhoff_variable(values: Values, conductivity: Bands) -> Values:
    """Convert the truth to ∫λ dT, which has no kink where the temperature crosses a band edge."""
    slope = conductivity.at(values.temperature)
    return Values(
        conductivity.integral(values.temperature),
        None if values.error_estimate is None else slope * values.error_estimate,
        None if values.gradient is None else slope * values.gradient,
    )

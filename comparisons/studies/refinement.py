"""Refinement studies: solve on finer and finer levels, and judge the order of the error."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from comparisons.accuracy.convergence import observed_orders, richardson
from comparisons.accuracy.error_fits import Polynomials
from comparisons.accuracy.norms import Exact, Sample, norms_in_kelvin_and_judged
from comparisons.accuracy.verdicts import LevelErrors, Orders, judge
from comparisons.studies.fields import cell_size, samples_of
from comparisons.studies.outcome import Outcome
from fem.solver.space.field import Field
from problems.bands import Bands

# Where the elements hold the solution exactly, only round-off is left, and this much is allowed.
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Level:
    """One solution of a study: the fields at all its times, and its cell size or time step."""

    number: int
    size: float
    unknowns: int
    samples: Sequence[Sample]


def mesh_levels(solve: Callable[[int], Sequence[Field]], numbers: Iterable[int]) -> Iterable[Level]:
    """The solution on each mesh level in turn."""
    for number in numbers:
        fields = solve(number)
        size = cell_size(fields[0].body.mesh)
        yield Level(number, size, len(fields[0].values), samples_of(fields))


def step_levels(
    solve: Callable[[float], Sequence[Field]], steps: Iterable[float]
) -> Iterable[Level]:
    """The solution with each time step in turn, on a mesh whose own error is negligible."""
    for number, step in enumerate(steps):
        fields = solve(step)
        yield Level(number, step, len(fields[0].values), samples_of(fields))


def refinement_study(
    levels: Iterable[Level],
    exact: Exact,
    expected: Orders,
    *,
    tolerance: float | None = None,
    kirchhoff: Bands | None = None,
    size_unit: str = "m",
) -> Outcome:
    """A row of norms for each level, and the verdict on their order.

    Over several times the norms are root mean squares. With `kirchhoff` the fields hold the
    Kirchhoff variable, and the order is judged in that; the norms and the tolerance are in kelvin
    all the same.
    """
    rows, fields, polynomials = [], [], None
    for level in levels:
        polynomials = polynomials or _polynomials_over(level.samples)
        norms, judged = norms_in_kelvin_and_judged(level.samples, exact, kirchhoff, polynomials)
        fields += [judged.field] if judged.field else []
        times = np.sqrt(len({sample.time for sample in level.samples}))
        rows.append(
            {"level": level.number, "h": level.size, "unknowns": level.unknowns}
            | {"l2": norms.l2 / times, "rms": norms.rms, "max": norms.max, "h1": norms.h1 / times}
            | {"kirchhoff_rms": judged.rms, "mean": norms.mean}
        )
    table = pd.DataFrame(rows)
    sizes, errors = table["h"].tolist(), table["kirchhoff_rms"].tolist()
    if expected.roughness == "jump":
        table[["max", "h1"]] = np.nan
    if kirchhoff is not None and kirchhoff.thresholds and expected.roughness is None:
        expected = replace(expected, roughness="kink")

    round_off = _ROUND_OFF * max(abs(norms.mean), 1.0)
    if tolerance is None and errors[-1] <= judged.floor and norms.largest <= round_off:
        tolerance = round_off
    unit = "K" if kirchhoff is None else "W/m"
    found = LevelErrors(sizes, errors, norms.largest, judged.floor, fields=fields, unit=unit)
    judgement = judge(found, expected, tolerance)

    means = table.pop("mean")
    table = table.assign(
        order=observed_orders(sizes, errors),
        h1_order=observed_orders(sizes, table["h1"]),
        mean=means,
        **richardson(sizes, means.to_numpy()),
    )
    return Outcome(
        table.drop(columns="kirchhoff_rms") if kirchhoff is None else table,
        judgement.verdict,
        judgement.reason,
        error=norms.rms,
        observed_order=judgement.observed_order,
        expected_order=expected,
        units={"h": size_unit, "kirchhoff_rms": "W/m"},
    )


def _polynomials_over(samples: Sequence[Sample]) -> Polynomials:
    points = np.hstack([sample.points for sample in samples])
    return Polynomials.over(points, [sample.time for sample in samples])


def restricted(
    levels: Iterable[Level], keep: Callable[[np.ndarray], np.ndarray]
) -> Iterable[Level]:
    """The levels without the positions x at which `keep` is false, such as round a point source."""
    for level in levels:
        yield replace(level, samples=[sample.where(keep) for sample in level.samples])

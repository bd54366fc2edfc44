"""From a solver's results on several levels to a verdict."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike, fspath

import numpy as np
import pandas as pd

from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.error_fits import Polynomials
from comparisons.accuracy.verdicts import Judgement, Orders
from comparisons.results import diagnosis as causes
from comparisons.results.errors import measure_error
from comparisons.results.expected_order import expected_orders
from comparisons.results.mesh_size import require_levels, sizes_of
from comparisons.results.options import Criteria, Reading
from comparisons.results.placement import Placed, farthest_outside, place
from comparisons.results.truth import Truth
from comparisons.results.verdict import Evidence, at_the_start, decide
from meshes.results.reading import SAME_TIME, ResultLike, read_result
from meshes.results.result import Result
from meshes.results.selection import Selection
from problems.errors import InputError


@dataclass(frozen=True)
class Assessment:
    """A verdict, with the measurements that it rests on."""

    judgement: Judgement
    expected: Orders
    evidence: Evidence

    @property
    def table(self) -> pd.DataFrame:
        """A row of norms for each level, from coarse to fine."""
        evidence = self.evidence
        norms = {
            name: [getattr(level.norms, name) for level in evidence.measured]
            for name in ("l2", "rms", "max", "h1")
        }
        return pd.DataFrame(
            {"file": [level.result.name for level in evidence.levels], "h": evidence.sizes, **norms}
            | ({} if evidence.truth.kirchhoff is None else {"kirchhoff_rms": evidence.errors})
            | {"order": observed_orders(evidence.sizes, evidence.errors)}
        )


def assess(
    results: ResultLike | Iterable[ResultLike], truth: Truth, reading: Reading, criteria: Criteria
) -> Assessment:
    """Read the results, measure their errors against the truth, and judge them."""
    sources = _named(results)
    criteria.require_sizes_for(len(sources))
    read = [
        read_result(source, name, Selection(field=reading.field, time=reading.time))
        for name, source in sources
    ]
    time = _time_of(read, truth, reading.time)
    levels = [_placed_inside(result, truth, reading, time) for result in read]
    given = criteria.sizes
    sizes, remark = sizes_of(levels) if given is None else (list(map(float, given)), "")
    ranking = np.argsort(sizes)[::-1]
    levels, sizes = [levels[index] for index in ranking], [sizes[index] for index in ranking]
    require_levels(levels, sizes, truth)

    polynomials = Polynomials.over(levels[-1].result.x, [time])
    measured = [measure_error(level, truth, time, polynomials) for level in levels]
    evidence = Evidence(levels, sizes, measured, truth, reading, time)
    order = criteria.order
    expected = expected_orders(levels[0], truth, sizes[-1], time)
    if order is not None:
        expected = replace(expected, lowest=order, highest=order)
    judgement = decide(evidence, expected, criteria.tolerance)
    if time == 0 and reading.time is None:
        judgement = at_the_start(judgement)
    if judgement.verdict == "fail" and given is not None and order is None:
        remark = "If the sizes are time steps, give the order of the scheme with --order."
    reason = f"{judgement.reason} {remark}".strip()
    return Assessment(replace(judgement, reason=reason), expected, evidence)


def _placed_inside(result: Result, truth: Truth, reading: Reading, time: float) -> Placed:
    placed = place(result, truth, reading)
    if outside := farthest_outside(placed, truth):
        distance, x = outside
        point = ", ".join(f"{a} = {c:.6g}" for a, c in zip(placed.result.axes, x, strict=True))
        advice = causes.why_outside(placed, truth, reading, time)
        raise InputError(
            f"{result.name}: the point {point} is {distance:.3g} m outside the body, which is "
            f"{truth.body}. {advice.removesuffix('.')}"
        )
    return placed


def _time_of(results: list[Result], truth: Truth, wanted: float | None) -> float:
    """The time at which the truth is taken."""
    if not truth.transient or wanted == np.inf:
        truth.require_time(np.inf)
        return np.inf
    times = []
    for result in results:
        # A case has a steady state. A formula in t can only mean the time that a step is given.
        stated = result.stamp if result.steady and truth.setup is None else result.time
        time = wanted if stated is None else stated
        if time is None:
            raise InputError(
                f"{result.name} does not say what time it is at. Give --time, or --time inf for "
                "the steady state"
            )
        if time < 0:
            raise InputError(f"{result.name}: its step is at t = {time:g}, before the start at 0")
        times.append(time)
    if not np.allclose(times, times[0], rtol=2 * SAME_TIME, atol=0):
        listed = ", ".join(f"{r.name} at {t:.9g}" for r, t in zip(results, times, strict=True))
        raise InputError(f"the results end at different times: {listed}. Choose one with --time")
    truth.require_time(times[0])
    return float(np.median(times))


def _named(results: ResultLike | Iterable[ResultLike]) -> list[tuple[str, ResultLike]]:
    is_one = isinstance(results, str | PathLike) or hasattr(results, "keys")
    sources = [results] if is_one or not isinstance(results, Iterable) else list(results)
    if not sources:
        raise InputError("there are no results to check: give a file for each level")
    return [
        (fspath(source) if isinstance(source, str | PathLike) else f"result {number}", source)
        for number, source in enumerate(sources, start=1)
    ]

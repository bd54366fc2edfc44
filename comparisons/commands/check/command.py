"""Results in, a verdict out."""

from collections.abc import Iterable, Sequence
from os import PathLike, fspath
from pathlib import Path

import numpy as np
import pandas as pd

from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.verdicts import Orders
from comparisons.cases.lookup import CaseLike, Overrides, load
from comparisons.commands.check.error_files import write_check
from comparisons.commands.check.result import CheckResult
from comparisons.results import diagnosis as causes
from comparisons.results.errors import Measured, measure_error
from comparisons.results.expected_order import expected_orders
from comparisons.results.mesh_size import require_levels, sizes_of
from comparisons.results.placement import Placed, Reading, farthest_outside, place
from comparisons.results.truth import CaseTruth, FormulaTruth, Truth
from comparisons.results.verdict import Evidence, at_the_start, decide
from comparisons.runtime.files import require_writable
from meshes.results.reading import SAME_TIME, ResultLike, read_result
from meshes.results.result import Result
from problems.errors import InputError
from problems.units import conversion_factor


def check(
    case: CaseLike | None = None,
    results: ResultLike | Iterable[ResultLike] = (),
    *,
    exact: str | None = None,
    parameters: Overrides | None = None,
    field: str | None = None,
    time: float | None = None,
    axisymmetric: bool = False,
    length_unit: str = "m",
    order: float | None = None,
    tolerance: float | None = None,
    sizes: Sequence[float] | None = None,
    out: str | PathLike[str] | None = None,
) -> CheckResult:
    """Judge another solver's results against a case, or against the formula `exact` in x, y, z, t.

    `results` has one for each level, in any order. Each is a path, a table of columns, a
    meshio.Mesh, or a dict like {"points": rows, "cells": {"triangle": rows}, "T": values, "t": 5}.

    `time` picks the step: the last unless given, and inf if the results are steady. `order` stands
    for the expected order, and `sizes` for the h of each result. `tolerance` limits the largest
    error of the finest level. With `out`, the table and the error fields go to that folder.
    """
    truth = _truth(case, exact, parameters)
    sources = _named(results)
    _require_options(len(sources), time, order, tolerance, sizes)
    reading = Reading(axisymmetric, 1.0 if length_unit == "m" else _metres_in(length_unit))
    if out is not None:
        require_writable(Path(out))

    read = [read_result(source, name, field=field, time=time) for name, source in sources]
    when = _time_of(read, truth, time)
    levels = [_placed_inside(result, truth, reading, when) for result in read]
    steps, remark = sizes_of(levels) if sizes is None else (list(map(float, sizes)), "")
    ranking = np.argsort(steps)[::-1]
    levels, steps = [levels[index] for index in ranking], [steps[index] for index in ranking]
    require_levels(levels, steps, truth)

    measured = [measure_error(level, truth, when) for level in levels]
    expected = expected_orders(levels[0], truth) if order is None else Orders.exactly(order)
    judgement = decide(Evidence(levels, steps, measured, truth, reading, when), expected, tolerance)
    if when == 0 and time is None:
        judgement = at_the_start(judgement)
    if judgement.verdict == "fail" and sizes is not None and order is None:
        remark = "If the sizes are time steps, give the order of the scheme with --order."

    finest = levels[-1]
    found = CheckResult(
        judgement.verdict,
        f"{judgement.reason} {remark}".strip(),
        judgement.observed_order,
        float(expected.lowest),
        float(expected.highest),
        _table(levels, steps, measured, in_kirchhoff=truth.kirchhoff is not None),
        truth.name,
        finest.frame.description,
        finest.result.field,
        when,
        finest.result.time,
    )
    if out is not None:
        write_check(found, levels, truth, Path(out))
    return found


def _table(
    levels: list[Placed], sizes: list[float], measured: list[Measured], *, in_kirchhoff: bool
) -> pd.DataFrame:
    errors = [level.error for level in measured]
    norms = {
        name: [getattr(level.norms, name) for level in measured]
        for name in ("l2", "rms", "max", "h1")
    }
    return pd.DataFrame(
        {"file": [level.result.name for level in levels], "h": sizes, **norms}
        | ({"kirchhoff_rms": errors} if in_kirchhoff else {})
        | {"order": observed_orders(sizes, errors)}
    )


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
        time = wanted if result.time is None else result.time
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


def _truth(case: CaseLike | None, exact: str | None, parameters: Overrides | None) -> Truth:
    if case is not None and exact is None:
        setup = load(case, parameters)
        return CaseTruth(setup.case, setup.problem)
    if case is not None or exact is None:
        raise InputError("give either a case or an exact formula to check against")
    if parameters:
        raise InputError("a formula has no parameters to set: write the numbers into it")
    return FormulaTruth.of(exact)


def _named(results: ResultLike | Iterable[ResultLike]) -> list[tuple[str, ResultLike]]:
    is_one = isinstance(results, str | PathLike) or hasattr(results, "keys")
    sources = [results] if is_one or not isinstance(results, Iterable) else list(results)
    if not sources:
        raise InputError("there are no results to check: give a file for each level")
    return [
        (fspath(source) if isinstance(source, str | PathLike) else f"result {number}", source)
        for number, source in enumerate(sources, start=1)
    ]


def _require_options(
    count: int,
    time: float | None,
    order: float | None,
    tolerance: float | None,
    sizes: Sequence[float] | None,
) -> None:
    if time is not None and not time >= 0:
        raise InputError(f"time must be 0 or later (inf is the steady state), not {time:g}")
    # Any lower, and an error that does not fall at all would be within the margin.
    if order is not None and not 0.5 <= order < np.inf:
        raise InputError(f"order must be 0.5 or more, not {order:g}")
    if tolerance is not None and not 0 < tolerance < np.inf:
        raise InputError(f"tolerance must be a positive number, not {tolerance:g}")
    if sizes is not None and (len(sizes) != count or not all(0 < h < np.inf for h in sizes)):
        raise InputError(
            f"sizes must be {count} positive numbers, one for each result in turn, such as "
            "--sizes 0.4,0.2,0.1 for three"
        )


def _metres_in(unit: str) -> float:
    try:
        return conversion_factor(unit, "m")
    except InputError:
        raise InputError(f"'{unit}' is not a unit of length. Give m, cm, mm, um or in") from None

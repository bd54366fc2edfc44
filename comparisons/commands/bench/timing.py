"""The error and the cost of a method at one number of terms or one mesh level."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analytic.values import Values
from comparisons.runtime.memory import forget_solutions
from comparisons.studies.case import Method, Setup
from comparisons.studies.estimates import TruthAtProbes
from comparisons.studies.methods import apply
from problems.errors import HeatproofError

# A quick method is timed again, up to this often and for this long, and its best time counts.
_MOST_REPEATS = 5
_SECONDS_FOR_REPEATS = 0.2


@dataclass(frozen=True)
class Setting:
    method: Method
    terms: int | None = None
    level: int | None = None
    degree: int | None = None


def settings_of(method: Method) -> list[Setting]:
    if method.levels:
        return [
            Setting(method, None, n, degree) for degree in method.degrees for n in method.levels
        ]
    return [Setting(method, terms) for terms in method.terms or [None]]


def measure(setup: Setup, setting: Setting, probes: TruthAtProbes) -> dict[str, object]:
    """Time one setting and find its error. The reference's error is its own estimate."""
    knobs = {"terms": setting.terms, "level": setting.level, "degree": setting.degree}
    row = {"method": setting.method.name, **knobs}
    try:
        values, seconds = _timed(
            lambda: apply(setting.method, setup.problem.replace(), probes.points, **knobs)
        )
    except HeatproofError as error:
        return row | {"note": f"no answer: {error}"}

    if setting.method is setup.case.truth and not setting.method.levels:
        error_in_kelvin = np.nan if values.error_estimate is None else probes.error_estimate
        note = "its own estimate"
    else:
        # The reference's own error is added, since a smaller error than that cannot be shown.
        error_in_kelvin = probes.error_of(values) + probes.error_estimate
        note = (
            "mostly the reference's own error"
            if error_in_kelvin < 2 * probes.error_estimate
            else ""
        )
    return row | {
        "unknowns": values.unknowns,
        "seconds": seconds,
        "error": error_in_kelvin,
        "relative_error": error_in_kelvin / probes.scale,
        "note": note,
    }


def _timed(solve: Callable[[], Values]) -> tuple[Values, float]:
    times: list[float] = []
    while len(times) < _MOST_REPEATS and sum(times) < _SECONDS_FOR_REPEATS:
        forget_solutions()
        start = time.perf_counter()
        values = solve()
        times.append(time.perf_counter() - start)
    return values, min(times)

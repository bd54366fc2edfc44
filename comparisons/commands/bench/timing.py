"""The error and the cost of a method at one number of terms or one mesh level."""

import os
import time
from collections.abc import Callable
from typing import Any

from analytic.values import Values
from comparisons.runtime.memory import forget_solutions
from comparisons.studies.case import Method, Setup
from comparisons.studies.estimates import TruthAtProbes
from comparisons.studies.methods import apply
from problems.errors import HeatproofError

# A quick method is timed again, up to this often and for this long, and its best time counts.
_MOST_REPEATS = 5
_SECONDS_FOR_REPEATS = 0.2


def settings_of(method: Method) -> list[dict[str, Any]]:
    """Return the keywords of each call that is to be timed."""
    if method.levels:
        degrees = method.degrees or [None]
        return [{"level": n, "degree": degree} for degree in degrees for n in method.levels]
    return [{"terms": terms} for terms in method.terms or [None]]


def measure(
    setup: Setup, method: Method, setting: dict[str, Any], probes: TruthAtProbes
) -> dict[str, object]:
    """Time one setting and find its error. The reference's error is its own estimate."""
    row = {"method": method.name, **setting}
    try:
        values, seconds = _timed(
            lambda: apply(method, setup.problem.replace(), probes.points, **setting)
        )
    except HeatproofError as error:
        return row | {"note": f"no answer: {error}"}

    errors = probes.errors_shown(values)
    if method is setup.case.truth and not method.levels:
        errors, note = {} if values.error_estimate is None else errors, "its own estimate"
    else:
        is_hidden = errors["error"] < 2 * probes.error_estimate
        note = "mostly the reference's own error" if is_hidden else ""
    return row | errors | {"unknowns": values.unknowns, "seconds": seconds, "note": note}


def _timed(solve: Callable[[], Values]) -> tuple[Values, float]:
    times: list[float] = []
    while len(times) < _MOST_REPEATS and sum(times) < _SECONDS_FOR_REPEATS:
        forget_solutions()
        start = processor_time()
        values = solve()
        times.append(processor_time() - start)
    return values, min(times)


def processor_time() -> float:
    """Return the seconds used so far, with those of the programs that this one ran."""
    return time.process_time() + os.times().children_user + os.times().children_system

"""The times at which results are compared: one that they end at, or all that they share."""

from collections.abc import Sequence
from typing import NoReturn

import numpy as np

from comparisons.accuracy.orders import Discretisation
from comparisons.results.options import Reading
from comparisons.results.truth import Truth
from meshes.results.reading import SAME_TIME, Source
from meshes.results.result import Result
from problems.errors import InputError

# Before this share of the last time, even a fine mesh may not resolve a sudden start.
START_UP = 0.25


def common_time(results: Sequence[Result], truth: Truth, wanted: float | None) -> float:
    """Return the time at which to hold the results against the truth."""
    if not truth.transient or wanted == np.inf:
        time = np.inf
    else:
        time = one_time(results, [_time_of(result, truth, wanted) for result in results])
    truth.require_time(time)
    return time


def one_time(results: Sequence[Result], times: Sequence[float]) -> float:
    """Return the time from the file that states it with the most digits. Raise if they differ."""
    roundings = np.array([result.time_rounding for result in results])
    time = times[int(roundings.argmin())]
    if not np.isclose(times, time, rtol=2 * SAME_TIME, atol=roundings + roundings.min()).all():
        listed = ", ".join(
            f"{result.name} at {'the steady state' if own == np.inf else f'{own:.9g}'}"
            for result, own in zip(results, times, strict=True)
        )
        raise InputError(f"the results end at different times: {listed}. Choose one with --time")
    return time


def pooled_times(sources: Sequence[Source], truth: Truth, reading: Reading) -> list[float]:
    """Return the times to pool, in ascending order. Return none if one step is to be judged."""
    if not truth.transient:
        return []
    if reading.time == "all":
        return all_times(sources)
    if reading.time is None and len(sources) == 1 and sources[0].is_history:
        return _shared_times(sources)
    if reading.time is not None or not _has_a_front(sources[0], truth):
        return []
    times = _shared_times(sources)
    return [time for time in times if time >= START_UP * times[-1]]


def all_times(sources: Sequence[Source]) -> list[float]:
    """Return the times that `--time all` stands for. Raise if there are none."""
    return _shared_times(sources) or _refuse_to_pool(sources)


def _has_a_front(source: Source, truth: Truth) -> bool:
    if len(source.times) < 2:
        return False
    return truth.orders(Discretisation(1, truth.size, (source.times[-1],))).roughness == "front"


def _shared_times(sources: Sequence[Source]) -> list[float]:
    """Return the times after the start at which every result has a step."""
    if not all(source.times for source in sources):
        return []
    # A time with many digits finds its rounded twin, but not the other way round.
    most_precise = min(sources, key=lambda source: source.time_rounding(source.times[-1]))
    return [
        time
        for time in most_precise.times
        if 0 < time < np.inf and all(source.has_step_at(time) for source in sources)
    ]


def _refuse_to_pool(sources: Sequence[Source]) -> NoReturn:
    listed = "; ".join(f"{source.name} {_steps_of(source)}" for source in sources)
    raise InputError(
        f"the results share no step after t = 0, so --time all has nothing to compare: {listed}. "
        "Save every level at the same times"
    )


def _steps_of(source: Source) -> str:
    times = source.times
    if len(times) > 1:
        return f"has {len(times)} steps from {times[0]:.9g} to {times[-1]:.9g}"
    return f"is at {times[0]:.9g}" if times else "states no time"


def _time_of(result: Result, truth: Truth, wanted: float | None) -> float:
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
    return time

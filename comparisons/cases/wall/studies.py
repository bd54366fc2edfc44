"""Finite elements against the reference, with the wall's layers in every shape."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from analytic.wall.laplace import laplace
from analytic.wall.spectral.reference import spectral
from comparisons.cases.wall import elements, variants
from comparisons.cases.wall.references import melts, reference, time_scale
from comparisons.studies.agreement import Row, Trial, agreement_study
from comparisons.studies.columns import Scales, columns_study
from comparisons.studies.fields import round_off_of
from comparisons.studies.outcome import Outcome, within
from meshes.cases.wall import line
from problems.arrays import Array
from problems.cases.wall import Wall
from problems.errors import InputError, NotApplicableError

MOST_LAYERS = 100

# Tolerances as fractions of the largest rise at each time. Quartic elements meet the first on
# level 2 with a margin. The kinks of a table in T cost them two orders.
_TOLERANCE, _TOLERANCE_WITH_KINKS = 1e-6, 1e-4
# A front allows order 2 at best, so it takes more levels to reach what `spectral` then promises.
_TOLERANCE_WITH_A_FRONT, _LEVELS_FOR_A_FRONT = 3e-3, 2
# What `spectral` promises for smooth data.
_SPECTRAL_TOLERANCE = 1e-8
# A rise below this fraction of the temperature is lost in the digits of elements that solve for T.
_NEARLY_AT_REST = 1e-3
_LEVEL = 2
_FOURIER_NUMBERS = (1e-10, 1e-6, 1e-3, 0.1, 1.0, 1e3, 1e6)
_UNITS = {"largest_rise": "K"}


def require_few_layers(wall: Wall) -> None:
    if len(wall.layers) > MOST_LAYERS:
        raise InputError(
            f"the suite takes up to {MOST_LAYERS} layers, not {len(wall.layers):,}: merge like "
            "layers, or use eval and check, which take more"
        )


def with_steady_state(wall: Wall) -> Wall:
    if not _settles(wall):
        raise NotApplicableError("these data have no steady state")
    return wall


def steady(wall: Wall, refine: int) -> Outcome:
    return _agreement([(wall, np.inf)], refine)


def fourier_numbers(wall: Wall, refine: int) -> Outcome:
    fractions = _FOURIER_NUMBERS if wall.is_linear_and_constant else (1e-3, 0.1, 1.0)
    comparisons = [(wall, fraction * time_scale(wall)) for fraction in fractions]
    if melts(wall):
        return _agreement(comparisons, refine + _LEVELS_FOR_A_FRONT, _TOLERANCE_WITH_A_FRONT)
    return _agreement(comparisons, refine)


def early_and_steady(walls: Sequence[Wall], refine: int) -> Outcome:
    early = [(wall, 0.1 * time_scale(wall)) for wall in walls]
    return _agreement([*early, *((wall, np.inf) for wall in walls if _settles(wall))], refine)


def every_datum(wall: Wall, refine: int) -> Outcome:
    """Compare a wall that has every constant load, and then the same with every datum varying."""
    bodies = wall, variants.with_every_varying_datum(wall)
    return _agreement([(body, 0.1 * body.diffusion_time) for body in bodies], refine, _TOLERANCE)


def columns(wall: Wall, refine: int) -> Outcome:
    time = 0.1 * min(time_scale(wall), wall.diffusion_time)
    x = _points(wall, time)
    t = np.full_like(x, time)
    return columns_study(
        reference(wall, x, t, gradient=True),
        lambda level: elements.evaluate(wall, x, t, level=level, degree=4),
        1 + refine,
        Scales(wall.size, wall.conductivities.max()),
    )


def references(bodies: Sequence[Wall], refine: int) -> Outcome:
    rows = []
    for body in bodies:
        rise, times = body.as_rise(), body.diffusion_time * np.array([1e-3, 0.1, 1.0])
        x, t = (each.ravel() for each in np.meshgrid(_points(body, times[0]), times))
        exact, found = (method(rise, x, t).temperature for method in (laplace, spectral))
        largest = np.abs(exact).max()
        difference = np.abs(found - exact).max() / (largest or 1.0)
        rows.append({"shape": _name(body), "largest_rise": largest, "difference": difference})
    table = pd.DataFrame(rows)
    what = "The largest difference of spectral from laplace, over the rise,"
    return within(table, table["difference"], _SPECTRAL_TOLERANCE, what, units=_UNITS)


def _agreement(
    comparisons: Sequence[tuple[Wall, float]], refine: int, tolerance: float | None = None
) -> Outcome:
    """Compare quartic elements with the reference, for each wall at its time."""
    trials = [
        # A late profile is smooth, and a coarse mesh follows it with far less round-off.
        Trial(
            partial(_compared, wall, time),
            partial(_floor, wall, time),
            head_start=_LEVEL if time > wall.diffusion_time else 0,
        )
        for wall, time in comparisons
    ]
    tolerance = tolerance or (_TOLERANCE_WITH_KINKS if comparisons[0][0].has_kinks else _TOLERANCE)
    what = "The largest difference of quartic elements from the reference, over the rise,"
    return agreement_study(trials, _LEVEL + refine, tolerance, what, _UNITS)


def _compared(wall: Wall, time: float, level: int) -> Row:
    body, x = elements.in_own_unknown(wall), _points(wall, time)
    t = np.full_like(x, time)
    exact = reference(body, x, t).temperature
    largest = np.abs(exact - body.initial_temperature).max()
    scale = max(largest, _NEARLY_AT_REST * abs(body.initial_temperature)) or 1.0
    found = elements.evaluate(body, x, t, level=level, degree=4).temperature
    return {
        "shape": _name(wall),
        "fourier_number": time / wall.diffusion_time,
        "t": time,
        "level": level,
        "largest_rise": largest,
        "difference": np.abs(found - exact).max() / scale,
    }


def _floor(wall: Wall, time: float, level: int) -> float:
    """Return what round-off and the reference's own error explain, as a fraction of the rise."""
    body = elements.in_own_unknown(wall)
    (field,) = elements.fields_at(body, [time], level, 4)
    estimate = reference(body, wall.edges[:1], np.array([time])).error_estimate
    rise = np.abs(field.values - body.initial_temperature).max()
    return (round_off_of(field) + np.max(0 if estimate is None else estimate)) / (rise or 1.0)


def _points(wall: Wall, time: float) -> Array:
    return np.clip(line(wall, 1, time).p[0], wall.edges[0], wall.edges[-1])


def _name(wall: Wall) -> str:
    return wall.shape if wall.inner else f"solid {wall.shape}"


def _settles(wall: Wall) -> bool:
    try:
        wall.require_steady_state()
        reference(wall, wall.edges[:1], np.array([np.inf]))
    except InputError:
        return False
    return True

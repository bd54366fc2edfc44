"""The uncertainty of a quantity on the finest of several meshes, with no reference.

Three levels follow Celik and others, "Procedure for Estimation and Reporting of Uncertainty Due to
Discretization in CFD Applications" (2008). More are fitted as in Eça and Hoekstra, "A procedure for
the estimation of the numerical uncertainty of CFD calculations based on grid refinement studies"
(2014).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.optimize import minimize_scalar

from comparisons.accuracy.convergence import ORDER_RANGE, SAFETY, extrapolate, richardson
from problems.arrays import Array

Convergence = Literal["monotonic", "oscillating", "diverging", "converged"]

# Roache's factor of safety for an order that the levels do not confirm.
_CAUTIOUS_SAFETY = 3.0
# An observed order confirms the expected one if it is within this share of it.
_NEAR = 0.3
# With no expected order, these are believed. A higher one may be two terms of the error that
# cancel, unless it is the same on all the levels. The band for others rests on the usual order.
_PLAUSIBLE_ORDERS = (0.5, 2.1)
_HIGHEST_REPEATED_ORDER = 4.5
_USUAL_ORDER = 2.0
_ROUND_OFF = 1e-12


@dataclass(frozen=True)
class Band:
    """What a sequence of levels says about the error of its last value."""

    convergence: Convergence
    uncertainty: float
    order: float = np.nan
    extrapolated: float = np.nan
    # The order at which the uncertainty can be expected to fall.
    trusted_order: float = np.nan
    note: str = ""
    safety: float = _CAUTIOUS_SAFETY


def error_band(
    sizes: Array,
    values: Array,
    expected: float | None,
    noise: float = 0.0,
    *,
    is_singular: bool = False,
) -> Band:
    """Return the band of the last value. The levels run from coarse to fine.

    Two levels need an expected order. Changes below `noise` are rounding. If the field is
    singular, an order near the expected one may be chance, and does not earn the small factor.
    """
    noise = max(noise, _ROUND_OFF * np.abs(values).max())
    if np.ptp(values[-3:]) <= noise:
        note = "The levels differ by no more than rounding or interpolation can explain."
        return Band("converged", noise, extrapolated=values[-1], note=note)
    if len(values) == 2:
        assert expected is not None
        error = _errors(sizes, values, expected)[-1]
        note = f"Two levels show no order: {expected:g} is assumed, with the factor 3."
        uncertainty = _CAUTIOUS_SAFETY * abs(error)
        return Band("monotonic", uncertainty, expected, values[-1] - error, expected, note)

    changes = np.diff(values)
    if changes.min() < -noise and changes.max() > noise:
        note = "The values go up and down, so the band rests on their spread. Add a finer level."
        return Band("oscillating", _spread_band(sizes, values), note=note)
    if abs(changes[-1]) <= noise:
        note = "Only the last two levels agree, which may be chance. Add a finer level."
        return Band("monotonic", _spread_band(sizes, values), note=note)
    slopes = np.abs(changes / np.diff(sizes ** ORDER_RANGE[0]))
    if slopes[-1] >= slopes[-2]:
        note = (
            "The changes do not shrink, so the error may exceed even this band. Refine further, "
            "and look for a singularity."
        )
        return Band("diverging", _spread_band(sizes, values), note=note)
    return _monotonic_band(sizes, values, expected, noise, is_singular)


def band_at_point(own: Band, field: Band, sizes: Array, values: Array, noise: float) -> Band:
    """Return the band of a field's value at a point, given the band of its own sequence.

    `values` has a row for each level: the value at the point, then those near it. One point's
    changes scatter with its place in the cells, so the size of the change comes from all these
    points, and the order and the factor of safety from the whole field.
    """
    if np.isnan(field.trusted_order) or own.convergence == "converged":
        return own
    changes = np.sqrt(np.mean(np.diff(values, axis=0) ** 2, axis=1))
    nearby = error_band(sizes, summed_to_finest(changes), field.trusted_order, noise)
    if own.convergence == nearby.convergence == "diverging":
        return own
    # A lower order counts if both the point and its surroundings show it, as at a singular point.
    order = float(np.fmin(field.trusted_order, np.maximum(own.order, nearby.order)))
    own_change = abs(values[-1, 0] - values[-2, 0])
    error = max(changes[-1], own_change) / ((sizes[-2] / sizes[-1]) ** order - 1)
    uncertainty = field.safety * error + noise
    if own.convergence == "diverging" and own_change > changes[-1]:  # as at a point source
        return replace(own, uncertainty=uncertainty)
    limit = own.extrapolated if abs(own.extrapolated - values[-1, 0]) <= uncertainty else np.nan
    note = "The value's own order is unreliable, so the band rests on the changes around it."
    is_reliable = not own.note and not np.isnan(limit)
    note = "" if is_reliable else own.note if len(sizes) == 2 else note
    # Changes that grow, but stay below those nearby, are scatter.
    convergence = "oscillating" if own.convergence == "diverging" else own.convergence
    return Band(convergence, uncertainty, own.order, limit, order, note, field.safety)


def summed_to_finest(changes: Sequence[float] | Array) -> Array:
    """Return the sequence that ends at 0, and falls by these changes from level to level."""
    return np.append(np.cumsum(changes[::-1])[::-1], 0.0)


def band_of_rounded(sizes: Array, values: Array, expected: float | None, rounding: float) -> Band:
    """Return the band of values that may each be off by `rounding`, as those in a table are."""
    band = error_band(sizes, values, expected)
    # Shifts of alternating sign change the order most.
    shifts = rounding * (-1.0) ** np.arange(len(values))
    # Rounding is no reason to doubt an order that is believed.
    believed = band.trusted_order if expected is None and not band.note else expected
    worst = max(error_band(sizes, values + sign * shifts, believed).uncertainty for sign in (1, -1))
    # The factor of safety already allows for a small change.
    if (widened := worst / SAFETY + rounding) <= band.uncertainty + _ROUND_OFF * abs(values[-1]):
        return band
    note = f"{band.note} The table's few digits widen the band: write more.".strip()
    return replace(band, uncertainty=widened, note=note)


def _monotonic_band(
    sizes: Array, values: Array, expected: float | None, noise: float, is_singular: bool
) -> Band:
    if len(values) == 3:
        (order, limit, _), scatter = extrapolate(sizes, values), 0.0
    else:
        order, limit, scatter = _fit_power_law(sizes, values)
    low, high = _PLAUSIBLE_ORDERS if expected is None else expected * (1 + _NEAR * np.r_[-1, 1])
    if expected is None and len(values) > 3:
        orders = richardson(sizes, values)["apparent_order"][2:]
        high = _HIGHEST_REPEATED_ORDER if np.allclose(orders, order, rtol=0.05) else high
    is_confirmed = low <= order <= high
    if is_confirmed and not is_singular:
        trusted = min(order, expected or order)
        error = max(abs(values[-1] - limit), abs(_errors(sizes, values, trusted)[-1]))
        return Band(
            "monotonic", SAFETY * error + scatter + noise, order, limit, trusted, safety=SAFETY
        )

    # Too high an order often means that the last change is small by chance, so both changes count.
    trusted = float(np.fmin(order, expected or _USUAL_ORDER))
    error = np.abs(_errors(sizes, values, trusted)[-2:]).max()
    if order > high:
        # As Eça and Hoekstra do, refit with two terms, which may cancel on these levels.
        powers = (sizes[-3:, None] / sizes[-1]) ** [0, max(trusted - 1, trusted / 2), trusted]
        two_terms = np.linalg.solve(powers, values[-3:] - values[-1])[0]
        error = max(error, SAFETY / _CAUTIOUS_SAFETY * abs(two_terms))
    doubt = f"far from the expected {expected:.3g}" if expected else "doubtful without --order"
    note = f"The order is {doubt}, so the band takes the order {trusted:.3g} and the factor 3."
    uncertainty = _CAUTIOUS_SAFETY * error + scatter + noise
    return Band("monotonic", uncertainty, order, limit, trusted, "" if is_confirmed else note)


def _errors(sizes: Array, values: Array, order: float) -> Array:
    """Return the error of the last value as each earlier level gives it, for a known order."""
    return (values[:-1] - values[-1]) / ((sizes[:-1] / sizes[-1]) ** order - 1)


def _spread_band(sizes: Array, values: Array) -> float:
    """Return three spreads of the last three values, or more if those levels are close together."""
    return float(_CAUTIOUS_SAFETY * np.ptp(values[-3:]) / min(sizes[-3] / sizes[-1] - 1, 1))


def _fit_power_law(sizes: Array, values: Array) -> tuple[float, float, float]:
    """Fit limit + constant·size^order, with weights 1/size. Return order, limit and scatter."""
    weights, rises = (1 / sizes) / (1 / sizes).sum(), values - values[-1]

    def fitted(order: float) -> tuple[float, Array]:
        powers = (sizes / sizes[0]) ** order
        constant, limit = np.polyfit(powers, rises, 1, w=np.sqrt(weights))
        return limit, rises - limit - constant * powers

    def misfit(order: float) -> float:
        return float(weights @ fitted(order)[1] ** 2)

    trials = np.geomspace(*ORDER_RANGE, 60)
    best = int(np.argmin([misfit(order) for order in trials[1:-1]]))
    order = minimize_scalar(misfit, bounds=trials[[best, best + 2]], options={"xatol": 1e-10}).x
    limit, residuals = fitted(order)
    deviation = np.sqrt(misfit(order) * len(sizes) / (len(sizes) - 3))
    return float(order), float(values[-1] + limit), float(deviation + abs(residuals[-1]))

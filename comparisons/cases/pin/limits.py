"""The limits in which the paper's model is exact, and so proves the full one."""

import numpy as np

from analytic.pin.thin_plate import thin_plate
from comparisons.accuracy.convergence import observed_orders
from comparisons.accuracy.verdicts import ORDER_MARGIN
from comparisons.cases.pin import examples, gaps, methods
from comparisons.studies.case import grid
from comparisons.studies.columns import Scales, columns_study, limit_study
from comparisons.studies.outcome import Outcome
from problems.arrays import Array
from problems.cases.pin import Pin

_SMALLNESS = (1.0, 0.1, 0.01, 0.001)


def thin_limit(pin: Pin, refine: int) -> Outcome:
    """Check that the steady models meet as λ/λ₀ and the Biot numbers fall together."""
    held = examples.HELD
    variants = {
        factor: examples.with_films(held, factor, ("top_face", "upper_side")).replace(
            rod_conductivity=held.rod_conductivity / factor
        )
        for factor in _SMALLNESS
    }
    table = gaps.over_variants("smallness", variants, refine)
    # In the limit the rod's conductivity shows only in the arms' heat flows, so all are judged.
    orders = {
        name: observed_orders(_SMALLNESS, gaps.column(table, name, "percent").abs())[-1]
        for name in gaps.QUANTITIES
    }
    flows = np.min([orders[name] for name in gaps.FLOWS])
    reason = (
        f"As λ/λ₀ and the Biot numbers fall together, the gap in T(R) closes with order "
        f"{orders['mean_temperature']:.2f}, that in T*(R) with {orders['moment']:.2f}, and the "
        f"slowest of those in the heat flows with {flows:.2f}. Each should have order 1 or more."
    )
    closes = all(order >= 1 - ORDER_MARGIN for order in orders.values())
    return Outcome(table, "pass" if closes else "fail", reason, units=gaps.UNITS)


def slender_limit(pin: Pin, refine: int) -> Outcome:
    """Hold the full transient to the paper's model, on a body so slender that this is exact."""
    slender, (r, z, t) = examples.SLENDER, _all_over_the_slender_pin()
    return columns_study(
        thin_plate(slender, r, z, t),
        lambda level: methods.full_model(slender, r, z, t, level=level),
        1 + refine,
        Scales(slender.upper_length, slender.rod_conductivity),
    )


def every_datum(pin: Pin, refine: int) -> Outcome:
    """Hold the paper's model to its 1-D elements, where each datum and each column counts."""
    slender, (r, z, t) = examples.SLENDER, _all_over_the_slender_pin()
    return columns_study(
        thin_plate(slender, r, z, t, gradient=True),
        lambda level: methods.reduced_model(slender, r, z, t, level=level, degree=4),
        1 + refine,
        Scales(slender.upper_length, slender.rod_conductivity),
    )


def lumped_limit(pin: Pin, refine: int) -> Outcome:
    """Check that the condition for short arms meets the exact one as the arms shrink."""
    stubs = examples.SHORT.replace(upper_length=1e-5, lower_length=1e-5)
    r, z, t = grid(r=[stubs.rod_radius], z=[0], t=methods.times_of(stubs)).values()
    return limit_study(
        thin_plate(stubs, r, z, t),
        {"lumped": thin_plate(stubs, r, z, t, lumped=True)},
        "With arms of 0.01 mm",
    )


def _all_over_the_slender_pin() -> list[Array]:
    """Return r, z and t of points in the plate and in both arms."""
    pin, times = examples.SLENDER, examples.SLENDER_TIMES
    shares = np.array([0.1, 0.5, 0.95])
    heights = np.outer([-pin.lower_length, pin.upper_length], shares).ravel()
    plate = grid(r=pin.plate_radius * shares, z=[pin.half_thickness / 2], t=times)
    arms = grid(r=[0], z=heights, t=times)
    return [np.concatenate([plate[name], arms[name]]) for name in pin.coordinates]

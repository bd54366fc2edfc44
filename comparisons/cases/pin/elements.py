"""The proofs: 1-D elements against the paper's model, and the full model against itself."""

import numpy as np
import pandas as pd

from analytic.pin.thin_plate import heat_flows, thin_plate
from comparisons.accuracy.frames import HALF_SECTION
from comparisons.accuracy.norms import Sample, exact_in
from comparisons.accuracy.orders import Orders
from comparisons.cases.pin import methods
from comparisons.studies.convergence import steady_state
from comparisons.studies.outcome import Outcome, within
from comparisons.studies.refinement import SampledLevel, refinement_study
from fem.cases.pin import full, reduced
from meshes.spacing import gauss_rule
from problems.cases.pin import Pin

_REDUCED_ROUND_OFF = 5e-11  # as a fraction of the temperature scale
# Tolerances as fractions of the largest temperature. The first is what `thin_plate` promises. In a
# transient the time steps of the elements err by up to 2e-7 each, and there are hundreds of them.
_STEADY_TOLERANCE, _TRANSIENT_TOLERANCE = 1e-8, 1e-5


def order_limit(pin: Pin) -> float:
    """Return the L² order 2ν. At a distance d from a re-entrant corner, T varies as d^ν."""
    return 4 / np.pi * np.arctan(np.sqrt(1 + 2 * pin.rod_conductivity / pin.plate_conductivity))


def reduced_order(pin: Pin, refine: int) -> Outcome:
    times, round_off = steady_state(pin), _REDUCED_ROUND_OFF * pin.temperature_scale

    def level(number: int) -> SampledLevel:
        [field] = reduced.solve(pin, number, 2, times)
        samples = [_sample_of(field)]
        return SampledLevel(2.0**-number, field.unknowns, samples, lambda: round_off, "of level 0")

    planned, spare = range(4 + refine), range(4 + refine, 7 + refine)
    exact = exact_in(HALF_SECTION, pin, thin_plate)
    return refinement_study(level, planned, exact, Orders.of_degree(2), spare=spare)


def reduced_agreement(pin: Pin, refine: int, *, steady: bool) -> Outcome:
    times = steady_state(pin) if steady else methods.times_of(pin)[:4]
    points = methods.probes(pin, times)
    exact = thin_plate(pin, points["r"], points["z"], points["t"]).temperature
    found = methods.reduced_model(pin, **points, level=3 + refine, degree=4).temperature
    table = pd.DataFrame({**points, "thin-plate": exact, "fem-thin-plate": found})
    table["error"] = found - exact
    tolerance = (_STEADY_TOLERANCE if steady else _TRANSIENT_TOLERANCE) * (
        np.abs(exact).max() or 1.0
    )
    what = "The largest difference from the 1-D elements, in kelvin,"
    return within(
        table, table["error"], tolerance, what, units=dict.fromkeys(table.columns[3:], "K")
    )


def heat_balance(pin: Pin, refine: int) -> Outcome:
    """Check in both models that the core loses the heat which it gives to the plate and arms."""
    times = methods.times_of(pin)
    fields = methods.full_fields(pin, 2 + refine, 2, times)
    flows = {
        "thin-plate": heat_flows(pin, np.array(times)).T,
        "fem": np.array([full.heat_flows(pin, field) for field in fields]),
    }
    table = pd.DataFrame(
        [
            (method, time, *row, row.sum())
            for method in flows
            for time, row in zip(times, flows[method], strict=True)
        ],
        columns=["method", "t", *methods.FLOWS, "imbalance"],
    )
    # Round-off is relative to the terms that cancel in the balance, however small the flows are.
    stiffness = fields[0].body.conduction.matrix.diagonal()
    in_core = np.abs(fields[0].body.basis.doflocs.T) <= [pin.rod_radius, pin.half_thickness]
    hottest = max(np.abs(field.values).max() for field in fields)
    cancelling = stiffness[in_core.all(axis=1)].sum() * hottest
    return within(
        table,
        table["imbalance"],
        4 * np.finfo(float).eps * cancelling + 1e-11 * np.abs(flows["thin-plate"]).max(),
        "The imbalance of the heat flows, in watts,",
        units=dict.fromkeys(table.columns[2:], "W"),
    )


def _sample_of(field: reduced.ReducedField) -> Sample:
    """Sample the arms and the plate near the rod, in which T is linear in z."""
    pin, half = field.pin, field.pin.half_thickness
    edges = np.unique(field.mean.t)
    r, dr = gauss_rule(np.unique(edges.clip(max=methods.near_radius(pin))), 4)
    parts = [
        (r, np.full_like(r, z), 2 * np.pi * r * dr * half)
        for z in gauss_rule(np.array([-half, half]), 2)[0]
    ]
    for arm, profile in zip(pin.arms, field.arms, strict=True):
        x, dx = gauss_rule(np.unique(profile.t), 4)
        parts.append((np.zeros_like(x), arm.direction * (half + x), pin.section * dx))
    r, z, weights = np.hstack(parts)
    values, by_r, by_z, *_ = field.at(r, z)
    points = np.array([r, z])
    return Sample(field.time, points, weights, values, np.array([by_r, by_z]), points, values)

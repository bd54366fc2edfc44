"""Finite elements against the Bessel series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytic.rod.bessel import bessel, heat_flow
from analytic.values import Values
from comparisons.cases.rod.paper import times_of
from comparisons.studies.case import grid
from comparisons.studies.columns import Scales, columns_study
from comparisons.studies.convergence import Times
from comparisons.studies.fields import distinct_times
from comparisons.studies.outcome import Outcome, within
from fem.cases import rod as model
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from problems.arrays import Array
from problems.cases.rod import Rod, as_film
from problems.surfaces import INSULATED, FixedTemperature, Flux, Surface

# A flux and a film, and a start that is none of the surroundings' temperatures.
EVERY_DATUM = Rod(initial_temperature=30.0, bottom=Flux(flux=2e5))


def order_limit(rod: Rod) -> float:
    """Return the order that the rims allow.

    At a distance d from a rim, T has a term d·ln d if the end is held, and otherwise d²·ln d. The
    logarithm keeps the second below order 3 on meshes of any usual size.
    """
    side = as_film(rod.side)

    def at_rim(end: Surface) -> float:
        if side.film == 0 or end == INSULATED:
            return np.inf
        if isinstance(end, FixedTemperature):
            return np.inf if end.temperature == side.ambient else 2.0
        return 2.5

    return min(at_rim(rod.bottom), at_rim(rod.top))


def evaluate(rod: Rod, r: Array, z: Array, t: Array, *, level: int, degree: int) -> Values:
    """Solve exactly in time, on a mesh that resolves the earliest of the times."""
    values, _ = _values_and_flow(rod, r, z, t, level, degree)
    return values


def columns(rod: Rod, refine: int) -> Outcome:
    """Compare the series' columns and its heat flow with those of quartic elements."""
    near_the_top = rod.half_length - rod.size * np.array([0.1, 0.6])
    points = grid(
        r=rod.radius * np.array([0, 0.5, 0.9]),
        z=[*-near_the_top, *near_the_top],
        t=times_of(rod),
    )
    r, z, t = points.values()

    def with_flow(values: Values, flow: Array) -> Values:
        return replace(values, extras={**values.extras, "heat_flow": flow})

    return columns_study(
        with_flow(bessel(rod, r, z, t, gradient=True), heat_flow(rod, z, t)),
        lambda level: with_flow(*_values_and_flow(rod, r, z, t, level, degree=4)),
        1 + refine,
        Scales(rod.size, rod.conductivity),
    )


def in_equal_steps(rod: Rod, level: int, degree: int, times: Times) -> list[Field]:
    """Halve the steps with the cells. They are of order 4, so the mesh's error dominates."""
    return model.solve(rod, level, degree, times, Steps(times[0] / 2 ** (4 + level)))


def heat_balance(rod: Rod, refine: int) -> Outcome:
    """Check that the heat which enters the mesh is stored in it, and list the series' flows."""
    times = [rod.time_scale / 2, *[np.inf] * rod.has_steady_state]
    ends = np.array([-rod.half_length, rod.half_length])
    rows = []
    for field in model.solve(rod, 2 + refine, 2, times):
        flows = {name: field.heat_flow(name) for name in rod.surfaces}
        stored = field.state.storing.sum()
        at_bottom, at_top = heat_flow(rod, ends, np.full(2, field.time))
        rows.append(
            {"t": field.time, **flows, "stored": stored, "imbalance": sum(flows.values()) - stored}
            | {"bottom_by_series": at_bottom, "top_by_series": -at_top}
        )
    table = pd.DataFrame(rows)
    # Round-off is relative to the terms that cancel in the balance, however small the flows are.
    cancelling = abs(field.system.conduction.matrix).sum() * np.abs(field.values).max()
    return within(
        table,
        table["imbalance"],
        np.finfo(float).eps * (cancelling + 1e4 * table["stored"].abs().max()),
        "The imbalance of the heat flows, in watts,",
        units=dict.fromkeys(table.columns[1:], "W"),
    )


def _values_and_flow(
    rod: Rod, r: Array, z: Array, t: Array, level: int, degree: int
) -> tuple[Values, Array]:
    """Return the elements' values, and the heat (W) that crosses each point's section along z."""
    solver = model.without_steps(rod, level, degree, earliest=t[t > 0].min(initial=np.inf))
    temperature, mean = np.full((2, len(t)), rod.initial_temperature)
    gradient, mean_slope, unknowns = np.zeros((2, len(t))), np.zeros(len(t)), 0
    for time in distinct_times(t[t > 0]):
        now, field = t == time, solver.field_at(time)
        x, along, unknowns = np.array([r[now], z[now]]), field.section_mean(), field.unknowns
        temperature[now], gradient[:, now] = field.at(x), field.gradient_at(x)
        mean[now], mean_slope[now] = along.at(x[1:]), along.gradient_at(x[1:])[0]
    values = Values(temperature, None, gradient, {"mean_temperature": mean}, unknowns)
    return values, -rod.conductivity * np.pi * rod.radius**2 * mean_slope

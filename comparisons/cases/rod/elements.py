"""Finite elements against the Bessel series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analytic.rod.bessel import bessel, heat_flow
from analytic.values import Values
from comparisons.accuracy.frames import HALF_SECTION
from comparisons.accuracy.norms import exact_in
from comparisons.accuracy.orders import Orders
from comparisons.studies.fields import distinct_times, values_at
from comparisons.studies.levels import mesh_levels
from comparisons.studies.outcome import Outcome, within
from comparisons.studies.refinement import refinement_study
from fem.cases import rod as model
from fem.solver.space.sections import section_mean
from fem.solver.time.steps import Steps
from problems.arrays import Array
from problems.cases.rod import Rod, as_film
from problems.errors import NotApplicableError
from problems.surfaces import INSULATED, FixedTemperature, Surface


def order_limit(rod: Rod) -> float:
    """At distance d from a rim, T has a term d·ln d if the end is held, and else d²·ln d."""
    side = as_film(rod.side)

    def at_rim(end: Surface) -> float:
        if side.film == 0 or end == INSULATED:
            return np.inf
        if isinstance(end, FixedTemperature):
            return np.inf if end.temperature == side.ambient else 2.0
        return 3.0

    return min(at_rim(rod.bottom), at_rim(rod.top))


def evaluate(rod: Rod, r: Array, z: Array, t: Array, *, level: int, degree: int) -> Values:
    fields = model.solve(rod, level, degree, distinct_times(t))
    mean = np.empty_like(z)
    for field in fields:
        now = t == field.time
        mean[now] = section_mean(field, rod.radius)(z[now])
    values = values_at(fields, HALF_SECTION, {"r": r, "z": z, "t": t})
    return replace(values, extras={"mean_temperature": mean})


def steady(rod: Rod, refine: int, *, degree: int) -> Outcome:
    if not rod.has_steady_state:
        raise NotApplicableError("these data have no steady state")
    levels = mesh_levels(lambda level: model.solve(rod, level, degree, [np.inf]), range(4 + refine))
    expected = Orders.of_degree(degree, order_limit(rod))
    return refinement_study(levels, exact_in(HALF_SECTION, rod, bessel), expected)


def transient(rod: Rod, refine: int, *, degree: int) -> Outcome:
    """The steps are halved with the cells. Being of order 4, they leave the mesh's error bare."""
    time = rod.time_scale / 2
    levels = mesh_levels(
        lambda level: model.solve(rod, level, degree, [time], Steps(time / 2 ** (4 + level))),
        range(3 + refine),
    )
    expected = Orders.of_degree(degree, order_limit(rod))
    return refinement_study(levels, exact_in(HALF_SECTION, rod, bessel), expected)


def heat_balance(rod: Rod, refine: int) -> Outcome:
    """What enters the mesh is stored in it. The series' flows at the ends stand beside it."""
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

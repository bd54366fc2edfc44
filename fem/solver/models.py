"""Solving a Model at each of its times, the steady state of a floating body among them."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from fem.model import Model
from fem.model.data import value_at, variables_of
from fem.solver.algebra.newton import Newton
from fem.solver.algebra.system import State
from fem.solver.conduction import solve_steady, solve_transient
from fem.solver.space.body import Body
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from problems.arrays import Array

_STEPS_TO_LAST_BREAK = 200


def solve(
    model: Model,
    degree: int,
    steps: Steps | None = None,
    *,
    by_scikit_fem: bool = False,
    lumps_peaks: bool = True,
) -> list[Field]:
    """Return the field at each of the Model's times. Only a steady state needs no `steps`."""
    body, fields = Body(model, degree, by_scikit_fem=by_scikit_fem), []
    body.lumps_peaks = lumps_peaks
    if finite_times := [time for time in model.times if time < np.inf]:
        if steps is None:
            raise ValueError("a transient Model needs its time steps")
        fields += solve_transient(body, finite_times, steps).fields
    if np.inf in model.times:
        fields.append(_floating_state(body, steps) if _ends_floating(body) else solve_steady(body))
    return fields


def _floating_state(body: Body, steps: Steps | None) -> Field:
    """Return the steady state that holds the heat which the body has once its loads are final."""
    values = body.initial_values()
    if breaks := body.model.breaks:
        steps = steps or Steps(breaks[-1] / _STEPS_TO_LAST_BREAK)
        values = solve_transient(body, breaks[-1:], steps).fields[0].values
    heat, start = body.storage(values).sum(), float(values.mean())
    system, node = body.system(steady=True), np.array([body.mesh.nvertices - 1])

    def profile(level: float) -> Array:
        held = replace(system, held=node, held_values=lambda _: np.array([level]))
        return Newton(held, body.linear_solver(held)).solve(np.full_like(values, level), np.inf)

    def excess(level: float) -> float:
        return float(body.storage(profile(level)).sum() - heat)

    reach = np.ptp(profile(start)) + np.ptp(values) + 1e-9 * abs(start) + 1e-100
    while excess(start - reach) * excess(start + reach) > 0:
        reach *= 4
    values = profile(brentq(excess, start - reach, start + reach, xtol=1e-14 * reach))
    return Field(body, body.model.surfaces, system, State(np.inf, values, np.zeros_like(values)))


def _ends_floating(body: Body) -> bool:
    """Tell whether nothing ties the temperature to a level at t = inf. A film may have ended."""
    if {"held", "source-in-T"} & set(body.model.needs.split()):
        return False
    return not any(
        "T" in variables_of(datum) or value_at(datum, body.surface(name).points, np.inf).any()
        for name, surface in body.model.surfaces.items()
        for datum in (surface.film, surface.emissivity)
        if datum
    )

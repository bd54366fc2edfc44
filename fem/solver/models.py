"""Solving a Model: its plain data become a body and conditions for the solver."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fem.model import Material, Model, Surface
from fem.model.data import Datum, value_at
from fem.solver.algebra.newton import Newton
from fem.solver.algebra.system import State
from fem.solver.conduction import solve_steady, solve_transient
from fem.solver.space.body import Body
from fem.solver.space.coefficients import Coefficients, Data, Unchanging
from fem.solver.space.conditions import Condition, Conditions, Convection, Held, Inflow
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from problems.errors import NotApplicableError


def solve(model: Model, degree: int, steps: Steps | None = None) -> list[Field]:
    """Return the field at each of the Model's times. Only a steady state needs no `steps`."""
    if lacking := {"radiation", "properties-in-T", "latent-heat"} & set(model.needs.split()):
        raise NotApplicableError(f"our finite elements cannot state {', '.join(sorted(lacking))}")
    body, conditions = _body(model, degree), dict(_conditions(model))
    fields = []
    if finite_times := [time for time in model.times if time < np.inf]:
        if steps is None:
            raise ValueError("a transient Model needs its time steps")
        steps = replace(steps, restarts=tuple(model.breaks))
        start = model.initial_temperature
        fields += solve_transient(body, conditions, start, finite_times, steps).fields
    if np.inf in model.times:
        fields.append(_steady_state(model, body, conditions))
    return fields


def condition_of(surface: Surface) -> Condition:
    """Translate one surface of a Model."""
    if surface.temperature is not None:
        return Held(_data(surface.temperature))
    if not surface.film:
        return Inflow(_data(surface.flux))
    if callable(surface.film):
        raise NotApplicableError("our finite elements cannot state a film that varies")
    return Convection(surface.film, _data(surface.ambient), _data(surface.flux))


def _body(model: Model, degree: int) -> Body:
    materials = {name: _coefficients(material) for name, material in model.materials.items()}
    return Body(
        model.mesh,
        degree,
        materials if model.mesh.subdomains else materials["body"],
        model.geometry,
        contacts=model.contacts,
        on_axis=model.line_sources,
    )


def _coefficients(material: Material) -> Coefficients:
    conductivity, capacity = material.conductivity, material.heat_capacity
    assert not callable(conductivity)
    return Coefficients(
        conductivity,
        0.0 if callable(capacity) else capacity,
        source=_data(material.source),
        source_slope=material.source_slope,
    )


def _conditions(model: Model) -> Iterator[tuple[str, Condition]]:
    for name, surface in model.surfaces.items():
        yield name, condition_of(surface)
    for name, power in model.line_sources.items():
        yield name, Inflow(_data(power))


def _data(datum: Datum) -> Data:
    if not callable(datum):
        return datum
    if "t" in datum.used:
        return partial(value_at, datum)
    return Unchanging(partial(value_at, datum, time=0.0))


def _steady_state(model: Model, body: Body, conditions: Conditions) -> Field:
    if not model.is_floating:
        return solve_steady(body, conditions, guess=model.initial_temperature)
    # Any level is steady, so one node is held. The body ends with the heat that it began with.
    system = body.system(conditions, steady=True)
    held = replace(
        system, held=np.array([body.mesh.nvertices - 1]), held_values=lambda _: np.zeros(1)
    )
    values = Newton(held, tolerance=0.0).solve(np.zeros(body.basis.N), np.inf)
    mean = body.storage(values).sum() / body.storage(np.ones_like(values)).sum()
    values = values - mean + model.initial_temperature
    return Field(body, conditions, system, State(np.inf, values, np.zeros_like(values)))

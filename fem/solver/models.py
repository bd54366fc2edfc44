"""Solving a Model: its plain data become a body and conditions for the solver."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np
from scipy.optimize import brentq

from fem.model import Material, Model, Surface
from fem.model.data import Datum, value_at
from fem.solver.algebra.newton import Newton
from fem.solver.algebra.system import State
from fem.solver.conduction import solve_steady, solve_transient
from fem.solver.space.body import Body
from fem.solver.space.coefficients import Coefficients, Data, Unchanging, Uniform
from fem.solver.space.conditions import Condition, Conditions, Convection, Exchange, Held, Inflow
from fem.solver.space.field import Field
from fem.solver.space.properties import Property, with_latent_heat
from fem.solver.time.steps import Steps
from problems.arrays import Array

_NARROWEST_RANGE = 1e-7  # of the spread of the temperatures
_STEPS_TO_LAST_BREAK = 200


def solve(model: Model, degree: int, steps: Steps | None = None) -> list[Field]:
    """Return the field at each of the Model's times. Only a steady state needs no `steps`."""
    body, conditions = _body(model, degree), dict(_conditions(model))
    steps = steps and replace(steps, restarts=tuple(sorted({*steps.restarts, *model.breaks})))
    fields = []
    if finite_times := [time for time in model.times if time < np.inf]:
        if steps is None:
            raise ValueError("a transient Model needs its time steps")
        start = model.initial_temperature
        fields += solve_transient(body, conditions, start, finite_times, steps).fields
    if np.inf in model.times:
        fields.append(_steady_state(model, body, conditions, steps))
    return fields


def condition_of(surface: Surface, absolute_zero: float = 0.0) -> Condition:
    """Translate one surface of a Model."""
    if surface.temperature is not None:
        return Held(_data(surface.temperature))
    flux, ambient = _data(surface.flux), _data(surface.ambient)
    if surface.emissivity or callable(surface.film):
        radiation = _data(surface.emissivity), _data(surface.surroundings), absolute_zero
        return Exchange(flux, _data(surface.film), ambient, *radiation)
    return Convection(surface.film, ambient, flux) if surface.film else Inflow(flux)


def _body(model: Model, degree: int) -> Body:
    materials = {name: _coefficients(material, model) for name, material in model.materials.items()}
    return Body(
        model.mesh,
        degree,
        materials if model.mesh.subdomains else materials["body"],
        model.geometry,
        contacts=model.contacts,
        on_axis=model.line_sources,
    )


def _coefficients(material: Material, model: Model) -> Coefficients:
    start, conductivity, capacity = (
        model.initial_temperature,
        material.conductivity,
        material.heat_capacity,
    )
    varying = Property(conductivity, start) if callable(conductivity) else None
    coefficients = Coefficients(
        varying.law if varying else cast(float | tuple[float, ...], conductivity),
        0.0 if callable(capacity) else capacity,
        Property(capacity, start).integral_law if callable(capacity) else None,
        source=_data(material.source),
        source_slope=material.source_slope,
    )
    if not material.latent_heat:
        return coefficients
    edges = _melting_range(material, model)
    sensible = Property(capacity, start).integral_law
    return replace(
        coefficients,
        heat_capacity=0.0,
        enthalpy=with_latent_heat(sensible, material.latent_heat, *edges),
        melting_range=edges,
        kirchhoff=varying.integral_law if varying else None,
    )


def _melting_range(material: Material, model: Model) -> tuple[float, float]:
    """Return the solidus and the liquidus. A sharp change gets a range too narrow to matter."""
    melting, start = material.melting_temperature, model.initial_temperature
    held = [each.temperature for each in model.surfaces.values()]
    spread = max(abs(each - melting) for each in (start, *held) if isinstance(each, float | int))
    narrowest = max(_NARROWEST_RANGE * (spread or 1.0), 1e-10 * abs(melting))
    width = max(material.melting_range, narrowest)
    # It is widened away from the start, so that the body begins in its own phase.
    if start > melting:
        return melting + material.melting_range - width, melting + material.melting_range
    return melting, melting + width


def _conditions(model: Model) -> Iterator[tuple[str, Condition]]:
    for name, surface in model.surfaces.items():
        yield name, condition_of(surface, model.absolute_zero)
    for name, power in model.line_sources.items():
        yield name, Inflow(_data(power))


def _data(datum: Datum) -> Data:
    if not callable(datum):
        return datum
    if datum.used == ("t",):
        return Uniform(lambda time: datum(t=time))
    if "t" in datum.used:
        return partial(value_at, datum)
    return Unchanging(partial(value_at, datum, time=0.0))


def _steady_state(model: Model, body: Body, conditions: Conditions, steps: Steps | None) -> Field:
    if not _ends_floating(model, body):
        return solve_steady(body, conditions, guess=model.initial_temperature)
    # Any level is steady. The right one holds the heat that the body has once its loads are final.
    values = np.full(body.basis.N, model.initial_temperature)
    if breaks := model.breaks:
        steps = steps or Steps(breaks[-1] / _STEPS_TO_LAST_BREAK, restarts=tuple(breaks))
        history = solve_transient(body, conditions, model.initial_temperature, breaks[-1:], steps)
        values = history.fields[0].values
    heat, start = body.storage(values).sum(), float(values.mean())
    system, node = body.system(conditions, steady=True), np.array([body.mesh.nvertices - 1])

    def profile(level: float) -> Array:
        held = replace(system, held=node, held_values=lambda _: np.array([level]))
        return Newton(held, tolerance=0.0).solve(np.full_like(values, level), np.inf)

    def excess(level: float) -> float:
        return float(body.storage(profile(level)).sum() - heat)

    reach = np.ptp(profile(start)) + np.ptp(values) + 1e-9 * abs(start) + 1e-100
    while excess(start - reach) * excess(start + reach) > 0:
        reach *= 4
    values = profile(brentq(excess, start - reach, start + reach, xtol=1e-14 * reach))
    return Field(body, conditions, system, State(np.inf, values, np.zeros_like(values)))


def _ends_floating(model: Model, body: Body) -> bool:
    """Tell whether nothing ties the temperature to a level at t = inf. A film may have ended."""
    return not {"held", "source-in-T"} & set(model.needs.split()) and not any(
        value_at(datum, body.surface(name).points, np.inf).any()
        for name, surface in model.surfaces.items()
        for datum in (surface.film, surface.emissivity)
    )

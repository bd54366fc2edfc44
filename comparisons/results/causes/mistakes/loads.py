"""Mistakes in the sources, the surfaces, the start and the time steps."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import permutations
from operator import add
from typing import Any

import numpy as np

from comparisons.results.causes.mistakes.fields import FIELDS, ModelField
from comparisons.results.causes.mistakes.mistake import Mistake
from comparisons.results.causes.mistakes.properties import ZERO_CELSIUS
from fem.model import Material, Model, Surface
from fem.model.data import AXES, variables_of
from fem.model.surfaces import STEFAN_BOLTZMANN
from problems.arrays import Array
from problems.curves import breaks_of
from problems.edits import EditedFunction, combined, edited, fixed_at, multiplied

_ON_SURFACES = ("temperature", "flux", "film", "ambient", "emissivity", "surroundings")
_LOADS = [FIELDS[key] for key in ("source", "velocity", *_ON_SURFACES)]
_CONDITIONS = {"flux": "flux", "film": "film", "emissivity": "radiation"}


def mistakes() -> Iterator[Mistake]:
    for field in _LOADS:
        yield from _not_varying(field)
    yield Mistake("frozen", "loads", "every load kept its value at t = 0", _all_frozen)
    yield from _between_surfaces()
    yield from _in_radiation()
    yield from _in_a_term()
    yield from _with_a_property()
    yield from _in_the_start()
    for clause, length in (("as long as the first", lambda s: s[0]), ("equally long", np.mean)):
        yield Mistake("steps", "t", f"all time steps were {clause}", partial(_equal_steps, length))


def _not_varying(field: ModelField) -> Iterator[Mistake]:
    def at_first_node(old: Any, model: Model, name: str) -> Any:
        mesh = model.mesh
        if field.group == "surfaces":
            nodes = mesh.facets[:, mesh.boundaries[name]]
        else:
            nodes = mesh.t[:, mesh.subdomains[name]] if mesh.subdomains else mesh.t
        return fixed_at(old, **dict(zip(AXES, mesh.p[:, nodes.min()], strict=False)))

    def final(old: Any, model: Model, _: str) -> Any:
        return fixed_at(old, t=model.times[-1])

    yield field.mistake("frozen", "{} kept its value at t = 0", _at_the_start)
    yield field.mistake("frozen", "{} had its final value from the start", final)
    yield field.mistake("uniform", "{} had its first node's value everywhere", at_first_node)


def _at_the_start(old: Any, *_: Any) -> Any:
    return fixed_at(old, t=0.0)


def _all_frozen(model: Model) -> Model:
    for field in _LOADS:
        model = field.changed(model, _at_the_start)
    return model


def _between_surfaces() -> Iterator[Mistake]:
    def shared(field: ModelField, index: int, _: Any, model: Model, __: str) -> Any:
        return [*field.users(model).values()][index]

    def alone(field: ModelField, index: int, old: Any, model: Model, name: str) -> Any:
        is_kept = name == [*field.users(model)][index]
        return old if is_kept else None if field.key == "temperature" else 0.0

    def replaced(other: str, old: Any, model: Model, name: str) -> Any:
        return 0.0 if getattr(model.surfaces[name], other) else old

    for field in map(FIELDS.__getitem__, _ON_SURFACES):
        for which, index in (("first", 0), ("last", -1)):
            clause = f"every surface had {{}} of the {which}"
            yield field.mistake("mixed-up", clause, partial(shared, field, index))
            if field.key in ("temperature", *_CONDITIONS):
                clause = f"{{}} were applied only on the {which} surface that has one"
                yield field.mistake("missing", clause, partial(alone, field, index))
    for lost, kept in permutations(_CONDITIONS, 2):
        clause = f"a surface's {_CONDITIONS[kept]} replaced its {_CONDITIONS[lost]}"
        yield FIELDS[lost].mistake("missing", clause, partial(replaced, kept))


def _in_radiation() -> Iterator[Mistake]:
    def with_zero(zero: Callable[[float], float], model: Model) -> Model:
        return edited(model, "absolute_zero", zero) if FIELDS["emissivity"].users(model) else model

    def other(key: str, old: Any, model: Model, name: str) -> Any:
        return FIELDS[key].users(model).get(name, old)

    clause, edit = "radiation were computed in °C, not in kelvin", partial(with_zero, lambda _: 0.0)
    yield Mistake("units", "absolute_zero", clause, edit, change=-1.0)
    clause = "radiation added 273.15 to temperatures that are in kelvin"
    yield Mistake("units", "absolute_zero", clause, partial(with_zero, lambda _: -ZERO_CELSIUS))
    surroundings = FIELDS["surroundings"]
    yield surroundings.mistake(
        "units",
        "{} were not converted to kelvin",
        lambda old, model, _: (
            combined(add, old, model.absolute_zero) if model.absolute_zero else old
        ),
    )
    clause = "the ambient temperature stood for {}"
    yield surroundings.mistake("mixed-up", clause, partial(other, "ambient"))
    clause = "the surroundings' temperature stood for {}"
    yield FIELDS["ambient"].mistake("mixed-up", clause, partial(other, "surroundings"))


def _in_a_term() -> Iterator[Mistake]:
    """Yield the mistakes that take several data of one material or surface to imitate."""

    def whole(field: ModelField, change: Callable[[Any, Model], Any], model: Model) -> Model:
        for name in field.users(model):
            model = edited(model, f"{field.group}.{name}", partial(change, model=model))  # type: ignore[call-arg]
        return model

    for key, kind, clause, change in (
        ("emissivity", "frozen", "radiation were linearised at the initial temperature", _secant),
        ("film", "frozen", "the film's matrix were not rebuilt as the film changes", _stale_matrix),
        ("source_slope", "frozen", "the source in T kept its initial value", _explicit_slope),
        ("source_slope", "units", "the source's slope multiplied T in kelvin", _slope_in_kelvin),
    ):
        yield Mistake(kind, FIELDS[key].parameter, clause, partial(whole, FIELDS[key], change))


def _secant(old: Surface, model: Model) -> Surface:
    def film_of(emissivity: Array, surroundings: Array) -> Array:
        inner, outer = np.subtract(model.initial_temperature, zero), surroundings - zero
        return emissivity * STEFAN_BOLTZMANN * (inner**2 + outer**2) * (inner + outer)

    zero = model.absolute_zero
    extra = combined(
        film_of, fixed_at(old.emissivity, T=model.initial_temperature), old.surroundings
    )
    data = old.flux, extra, old.surroundings, old.ambient
    flux = combined(lambda flux, h, outer, ambient: flux + h * (outer - ambient), *data)
    return replace(old, flux=flux, film=combined(add, old.film, extra), emissivity=0.0)


def _stale_matrix(old: Surface, model: Model) -> Surface:
    if "t" not in variables_of(old.film):
        return old
    data = old.flux, old.film, (first := fixed_at(old.film, t=0.0)), old.ambient
    flux = combined(lambda flux, film, first, ambient: flux + (film - first) * ambient, *data)
    return replace(old, film=first, flux=flux)


def _explicit_slope(old: Material, model: Model) -> Material:
    constant = multiplied(old.source_slope, model.initial_temperature)
    return replace(old, source=combined(add, old.source, constant), source_slope=0.0)


def _slope_in_kelvin(old: Material, model: Model) -> Material:
    if not model.absolute_zero:
        return old
    return replace(
        old, source=combined(add, old.source, multiplied(old.source_slope, ZERO_CELSIUS))
    )


def _with_a_property() -> Iterator[Mistake]:
    """Yield the mistakes of a solver that has divided its equation through by a property."""

    def change(field: ModelField, key: str, power: int, old: Any, model: Model, name: str) -> Any:
        mesh = model.mesh
        if field.group == "surfaces":
            cell = mesh.f2t[0, mesh.boundaries[name][0]]
            name = next(
                (n for n, cells in (mesh.subdomains or {}).items() if cell in cells), "body"
            )
        value = fixed_at(getattr(model.materials[name], key), T=model.initial_temperature)
        return multiplied(old, value**power) if value and isinstance(value, float) else old

    by_property = {
        "conductivity": ("flux", "film", "source"),
        "heat_capacity": ("source", "conductivity", "velocity"),
    }
    for key, scaled_keys in by_property.items():
        for field in map(FIELDS.__getitem__, scaled_keys):
            for verb, power in (("multiplied", 1), ("divided", -1)):
                clause = f"{{}} were {verb} by {FIELDS[key].words}"
                yield field.mistake("formula", clause, partial(change, field, key, power))


def _in_the_start() -> Iterator[Mistake]:
    def started(uniform: float | None, model: Model) -> Model:
        if model.times[0] == np.inf:
            return model
        model = edited(model, "materials.*.initial_field", lambda _: None)
        return model if uniform is None else edited(model, "initial_temperature", lambda _: uniform)

    yield Mistake(
        "missing", "initial_field", "the initial field were ignored", partial(started, None)
    )
    yield Mistake("zero", "initial_temperature", "the body started at 0", partial(started, 0.0), -1)


def _equal_steps(length: Callable[[Array], float], model: Model) -> Model:
    """Give the steps one length. Each still takes the loads of the time at which it should end."""
    ends = np.array([0, *model.time_steps])
    if len(ends) == 1 or np.allclose(np.diff(ends), ends[1], atol=0):
        return model
    taken = length(np.diff(ends)) * np.arange(len(ends))

    def retimed(old: Any, *_: Any) -> Any:
        if "t" not in variables_of(old) or isinstance(old, tuple):
            return old
        breaks = tuple(np.interp(breaks_of(old), ends, taken).tolist())
        return EditedFunction(
            lambda at: old(**at | {"t": np.interp(at["t"], taken, ends)}), old.used, breaks
        )

    for field in _LOADS:
        model = field.changed(model, retimed)
    return replace(model, times=(float(taken[-1]),))

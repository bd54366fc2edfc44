"""Mistakes in the materials: their properties, tables, axes, melting and contacts."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from comparisons.results.causes.mistakes.fields import FIELDS, ModelField
from comparisons.results.causes.mistakes.mistake import Mistake, Scalable
from fem.model import Material, Model
from fem.model.data import AXES, variables_of
from fem.model.samples import property_table
from problems.arrays import Array
from problems.curves import Curve, breaks_of
from problems.edits import EditedFunction, edited, fixed_at, multiplied

ZERO_CELSIUS = 273.15
# A contact is as good as perfect, or as no contact, if its resistance is off by this factor.
_VERY_MUCH = 1e6

_CONDUCTIVITY, _CAPACITY = FIELDS["conductivity"], FIELDS["heat_capacity"]


def mistakes() -> Iterator[Mistake]:
    for field in (_CONDUCTIVITY, _CAPACITY, FIELDS["film"], FIELDS["emissivity"]):
        yield field.mistake("constant", "{} were 1", lambda *_: 1.0)
        yield from _in_a_table(field)
    for clause, change in _OF_TABLES.items():
        yield Mistake("table", "table", f"each table in T {clause}", partial(_each_table, change))
    yield _CAPACITY.mistake(
        "formula", "the enthalpy were C(T)·T, not the integral of C", _c_times_t
    )
    for key in ("conductivity", "heat_capacity", "source", "source_slope", "velocity"):
        yield from _between_materials(FIELDS[key], key)
    yield from _between_materials(FIELDS["latent_heat"], *_MELTING)
    yield from _between_axes(_CONDUCTIVITY)
    yield from _between_axes(FIELDS["velocity"])
    yield from _in_melting()
    yield from _in_contacts()


def _in_a_table(field: ModelField) -> Iterator[Mistake]:
    yield field.mistake(
        "frozen",
        "{} kept its value at the initial temperature",
        lambda old, model, _: fixed_at(old, T=model.initial_temperature),
    )
    for clause, change in _OF_LOOKUPS.items():
        yield field.mistake("table", f"{{}} {clause}", partial(_with_rows, change))


def _with_rows(change: Callable[[Array], Any], old: Any, model: Model, _: str) -> Any:
    """Change the rows of the table in T that a solver is given for a datum, if it has one."""
    if variables_of(old) != {"T"} or not (isinstance(old, Curve) or model.temperature_range):
        return old
    return Curve("T", tuple(map(tuple, np.array(change(property_table(model, old))).tolist())))


def _each_table(change: Callable[[Array], Any], model: Model) -> Model:
    for key in ("conductivity", "heat_capacity", "film", "emissivity"):
        model = FIELDS[key].changed(model, partial(_with_rows, change))
    return model


def _extrapolated(rows: Array) -> Any:
    """Continue the first and the last line, far or until the value is nearly 0."""

    def beyond(end: Array, neighbour: Array) -> Array:
        step = end - neighbour
        return end + step * (min(1e3, -0.99 * end[1] / step[1]) if step[1] < 0 else 1e3)

    return [beyond(*rows[:2]), *rows, beyond(*rows[:-3:-1])] if len(rows) > 1 else rows


_OF_LOOKUPS: dict[str, Callable[[Array], Any]] = {
    "were the first value of its table": lambda rows: rows[:1],
    "were looked up in kelvin in a table in °C": lambda rows: rows - (ZERO_CELSIUS, 0),
    "were looked up 273.15 K too low": lambda rows: np.add(rows, (ZERO_CELSIUS, 0)),
}
_OF_TABLES: dict[str, Callable[[Array], Any]] = {
    "were extrapolated beyond its ends": _extrapolated,
    "had only its first two rows": lambda rows: rows[:2],
    "had only its first and last rows": lambda rows: rows[[0, -1]],
    "were read in steps, with no interpolation": lambda rows: np.column_stack(
        [rows[:, 0].repeat(2)[1:], rows[:, 1].repeat(2)[:-1]]
    ),
}


def _c_times_t(old: Any, *_: Any) -> Any:
    """Return the slope of C(T)·T, by a central difference."""
    if variables_of(old) != {"T"}:
        return old

    def slope(at: dict[str, Any]) -> Array:
        above, below = at["T"] + 0.5, at["T"] - 0.5
        return old(T=above) * above - old(T=below) * below

    return EditedFunction(slope, ("T",), breaks_of(old))


def _between_materials(field: ModelField, *keys: str) -> Iterator[Mistake]:
    def taken_from(donors: Callable[[list[Material]], list[Material]], model: Model) -> Model:
        if not field.users(model):
            return model
        for name, donor in zip(model.materials, donors([*model.materials.values()]), strict=True):
            data = {key: getattr(donor, key) for key in keys}
            if (new := replace(model.materials[name], **data)) != model.materials[name]:
                model = replace(model, materials={**model.materials, name: new})
        return model

    ways: dict[str, Callable[[list[Material]], list[Material]]] = {
        "every material had {} of the first": lambda all: all[:1] * len(all),
        "every material had {} of the last": lambda all: all[-1:] * len(all),
        "the materials had exchanged {}": lambda all: all[::-1],
    }
    for clause, donors in ways.items():
        edit = partial(taken_from, donors)
        yield Mistake("mixed-up", field.parameter, clause.format(field.words), edit)


def _between_axes(field: ModelField) -> Iterator[Mistake]:
    def along(change: Callable[[list[Any]], list[Any]], old: Any, *_: Any) -> Any:
        is_vector = isinstance(old, tuple) and not isinstance(old[0], tuple)
        return tuple(change(list(old))) if is_vector else old

    ways: dict[str, Callable[[list[Any]], list[Any]]] = {
        "{} along z were that along y": lambda v: [*v[:2], v[1]][: len(v)],
        "{} along z were that along x": lambda v: [*v[:2], v[0]][: len(v)],
        "{} along z were 0": lambda v: [*v[:2], 0.0][: len(v)],
        "{} along x and y were exchanged": lambda v: [*v[1::-1], *v[2:]],
        "{} had its axes in reverse order": lambda v: v[::-1],
        "{} along x held along every axis": lambda v: v[:1] * len(v),
    }
    if field is _CONDUCTIVITY:
        ways["{} were the mean of those along the axes"] = lambda v: [sum(v) / len(v)] * len(v)
        for one, other in combinations(("xy", "xz", "yz"), 2):
            clause = f"the entries {one} and {other} of {{}} were exchanged"
            yield field.mistake("axes", clause, partial(_entries_exchanged, one, other))
    for clause, change in ways.items():
        yield field.mistake("axes", clause, partial(along, change))


def _entries_exchanged(one: str, other: str, old: Any, *_: Any) -> Any:
    if not isinstance(old, tuple) or np.shape(old) != (3, 3):
        return old
    matrix, (a, b), (c, d) = np.array(old), map(AXES.index, one), map(AXES.index, other)
    matrix[[a, b], [b, a]], matrix[[c, d], [d, c]] = old[c][d], old[a][b]
    return tuple(map(tuple, matrix.tolist()))


def _off_diagonal_scaled(model: Model, factor: float) -> Model:
    def change(old: Any, *_: Any) -> Any:
        if not isinstance(old, tuple) or np.ndim(old) == 1:
            return old
        return tuple(map(tuple, np.where(np.eye(len(old)), old, factor * np.array(old)).tolist()))

    return _CONDUCTIVITY.changed(model, change)


OFF_DIAGONAL = Scalable(
    _CONDUCTIVITY.parameter, "the conductivity's off-diagonal entries", _off_diagonal_scaled
)
_MELTING = ("latent_heat", "melting_temperature", "melting_range")


def _in_melting() -> Iterator[Mistake]:
    field = FIELDS["latent_heat"]

    def melting(change: Callable[[float, float, float], tuple[float, ...]], model: Model) -> Model:
        def changed(old: Material) -> Material:
            data = change(*(getattr(old, key) for key in _MELTING))
            return replace(old, **dict[str, Any](zip(_MELTING, data, strict=True)))

        for name in field.users(model):
            model = edited(model, f"materials.{name}", changed)
        return model

    ways: dict[str, Callable[[float, float, float], tuple[float, ...]]] = {
        "the melting range were centred on the melting temperature": lambda L, T, width: (
            (L, T - width / 2, width)
        ),
        "the melting range ended at the melting temperature": lambda L, T, width: (
            (L, T - width, width)
        ),
        "the latent heat were not divided by the melting range": lambda L, T, width: (
            (L * width, T, width)
        ),
        "latent heat were still taken up above the melting range": lambda L, T, width: (
            (100 * L, T, 100 * width)
        ),
    }
    for clause, change in ways.items():
        yield Mistake("formula", field.parameter, clause, partial(melting, change))


def _in_contacts() -> Iterator[Mistake]:
    field = FIELDS["resistance"]
    for kind, clause, change in (
        ("zero", "the contact were perfect", lambda old, *_: multiplied(old, 1 / _VERY_MUCH)),
        ("formula", "{} were a conductance", lambda old, *_: old if callable(old) else 1 / old),
        ("missing", "no heat crossed the contact", lambda old, *_: multiplied(old, _VERY_MUCH)),
    ):
        yield field.mistake(kind, clause, change)

"""Mistakes in the weights of the integrals."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import truediv
from typing import Any

import numpy as np

from comparisons.results.causes.mistakes.fields import FIELDS
from comparisons.results.causes.mistakes.mistake import Mistake, Scalable
from fem.model import Model
from problems.arrays import Array
from problems.edits import EditedFunction, combined
from problems.geometry import GEOMETRIES, volume_weight

KIND = "weight"
# A datum over r is infinite on the axis, so r is at least this fraction of the largest radius.
_LEAST_RADIUS = 0.01
_ON_SURFACES = ("flux", "film", "emissivity")
_TERMS = {
    "the heat capacity": ("heat_capacity",),
    "the source": ("source",),
    "the source in T": ("source_slope",),
    "the whole source": ("source", "source_slope"),
    "the flux": ("flux",),
    "the film": ("film",),
    "radiation": ("emissivity",),
    "the surface integrals": _ON_SURFACES,
    "the contact": ("resistance",),
    "advection": ("velocity",),
    "conduction": ("conductivity",),
}


def mistakes() -> Iterator[Mistake]:
    def as_geometry(wrong: Any, right: tuple[str, ...], model: Model) -> Model:
        return replace(model, geometry=wrong) if model.geometry in right else model

    yield Mistake(
        KIND, "geometry", "the body were plane", partial(as_geometry, "plane", GEOMETRIES[1:])
    )
    edit = partial(as_geometry, "axisymmetric", ("spherical",))
    yield Mistake(KIND, "geometry", "the sphere were weighted by r, and not by r²", edit)
    for words, keys in _TERMS.items():
        for weight in ("r", "2πr"):
            clause, edit = f"{words} lacked the weight {weight}", partial(_lacking, keys, weight)
            yield Mistake(KIND, FIELDS[keys[0]].parameter, clause, edit)


def _lacking(keys: tuple[str, ...], which: str, model: Model) -> Model:
    """Divide some data by the weight of a body of revolution, or by its power of r alone."""
    if model.geometry == "plane":
        return model
    least = _LEAST_RADIUS * model.mesh.p[0].max()
    angle = volume_weight(model.geometry, np.ones((1, 1))).item() if which == "r" else 1.0

    def weight(at: dict[str, Any]) -> Array:
        return volume_weight(model.geometry, np.maximum([at["x"]], least)) / angle

    def change(key: str, old: Any, *_: Any) -> Any:
        if isinstance(old, tuple):  # the entries of a conductivity cannot vary in space
            return tuple(change(key, each) for each in old) if key == "velocity" else old
        operation = np.multiply if key == "resistance" else truediv
        return combined(operation, old, EditedFunction(weight, ("x",)))

    for key in keys:
        model = FIELDS[key].changed(model, partial(change, key))
    return model


def _surfaces_scaled(model: Model, factor: float) -> Model:
    for key in _ON_SURFACES:
        model = FIELDS[key].scaled(model, factor)
    return FIELDS["resistance"].scaled(model, 1 / factor)


SURFACE_INTEGRALS = Scalable("surfaces.*", "the area of every surface", _surfaces_scaled, True, ())

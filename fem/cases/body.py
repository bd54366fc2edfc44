"""Any body as a Model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import skfem

from fem.model import Contact, Material, Model, Surface
from meshes.cases.body import pieces_of
from problems.cases.body import BodyStatement
from problems.formulas import parse_formula


def model_on(mesh: skfem.Mesh, body: BodyStatement, times: Sequence[float]) -> Model:
    """State the body on one of its meshes. Data from an `exact` solution must be derived first."""
    start = body.initial_temperature
    if not isinstance(start, float):  # it is then only a first guess
        start = float(np.mean(body.given_temperatures or [max(body.absolute_zero + 293.15, 0)]))
    return Model(
        mesh=mesh,
        geometry=body.geometry,
        materials={name: _material(body, name, start) for name in body.materials},
        surfaces={
            piece: Surface(**surface.terms_on(piece.partition(".")[2]))
            for name, surface in body.surfaces.items()
            for piece in pieces_of(mesh, name)
        },
        contacts=[
            Contact((".".join(each.between), ".".join(each.between[::-1])), each.resistance)
            for each in body.contacts
        ],
        initial_temperature=start,
        absolute_zero=body.absolute_zero,
        times=tuple(times),
    )


def _material(body: BodyStatement, name: str, uniform_start: float) -> Material:
    data: dict[str, Any] = {
        key: datum
        for key, datum in body.materials[name]
        if datum is not None and key not in ("boxes", "exact", "initial_temperature")
    }
    start = body.start_of(name)
    if body.is_transient and start != uniform_start:
        data["initial_field"] = start if callable(start) else parse_formula(repr(start), ())
    return Material(**data)

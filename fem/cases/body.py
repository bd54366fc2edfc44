"""Any body as a Model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import skfem

from fem.model import Contact, Material, Model, Surface
from problems.cases.body import BodyStatement


def model_on(mesh: skfem.Mesh, body: BodyStatement, times: Sequence[float]) -> Model:
    """State the body on one of its meshes. Its `exact` solution, if it has one, is ignored."""
    start = body.initial_temperature
    if not isinstance(start, float):  # it is then only a first guess
        start = float(np.mean(body.given_temperatures or [max(body.absolute_zero + 293.15, 0)]))
    return Model(
        mesh=mesh,
        geometry=body.geometry,
        materials={name: _material(body, name) for name in body.materials},
        surfaces={name: Surface(**surface.terms) for name, surface in body.surfaces.items()},
        contacts=[
            Contact((".".join(each.between), ".".join(each.between[::-1])), each.resistance)
            for each in body.contacts
        ],
        initial_temperature=start,
        absolute_zero=body.absolute_zero,
        times=tuple(times),
    )


def _material(body: BodyStatement, name: str) -> Material:
    data: dict[str, Any] = {
        key: datum
        for key, datum in body.materials[name]
        if datum is not None and key not in ("boxes", "exact")
    }
    if callable(body.initial_temperature):
        data["initial_field"] = body.initial_temperature
    return Material(**data)

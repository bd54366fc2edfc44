"""A Model as the numbers, lists and dicts of model.json. docs/model-json.md defines the format."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from fem.model.data import Datum, Varying
from fem.model.materials import Material
from fem.model.model import Model
from fem.model.samples import load_samples, property_table
from fem.model.surfaces import STEFAN_BOLTZMANN, Surface
from problems.arrays import Array
from problems.curves import Curve
from problems.formulas import Formula

# Users' solvers are written against this format. Keys may be added, and none may change.
FORMAT = 1


def plain_data(model: Model) -> dict[str, Any]:
    mesh = model.named_mesh
    return {
        "format": FORMAT,
        "needs": model.needs.split(),
        "geometry": model.geometry,
        "degree": model.degree,
        "initial_temperature": model.initial_temperature,
        "absolute_zero": model.absolute_zero,
        "stefan_boltzmann": STEFAN_BOLTZMANN,
        "end_time": model.times[-1] if model.time_steps else None,
        "time_steps": list(model.time_steps),
        "materials": [_material(model, name, each) for name, each in model.materials.items()],
        "surfaces": [_surface(model, name, each) for name, each in model.surfaces.items()],
        "contacts": [
            {"resistance": contact.resistance, "facets": _facing_facets(model, *contact.sides)}
            for contact in model.contacts
        ],
        "mesh": {
            "cell_type": mesh.cells.kind.name,
            "facet_type": mesh.facet_type,
            "nodes": mesh.x.T.tolist(),
            "cells": mesh.cells.nodes.tolist(),
        },
    }


def _material(model: Model, name: str, material: Material) -> dict[str, Any]:
    mesh, conductivity = model.named_mesh, material.conductivity
    nodes = np.unique(mesh.cells.nodes[mesh.materials[name]])
    return {
        "name": name,
        "tag": mesh.tags["material", name],
        "conductivity": (
            list(conductivity)
            if isinstance(conductivity, tuple)
            else _property(model, conductivity)
        ),
        "heat_capacity": _property(model, material.heat_capacity),
        "source": _load(model, material.source, nodes),
        "source_slope": material.source_slope,
        "latent_heat": material.latent_heat,
        "melting_temperature": material.melting_temperature,
        "melting_range": material.melting_range,
        "cells": mesh.materials[name].tolist(),
        "nodes": nodes.tolist(),
    }


def _surface(model: Model, name: str, surface: Surface) -> dict[str, Any]:
    facets = model.named_mesh.boundaries[name]
    nodes = np.unique(facets)
    data = {
        key: None if datum is None else _load(model, datum, nodes)
        for key, datum in vars(surface).items()
    }
    tag = model.named_mesh.tags["boundary", name]
    return {"name": name, "tag": tag, **data, "facets": facets.tolist(), "nodes": nodes.tolist()}


def _facing_facets(model: Model, near: str, far: str) -> list[Any]:
    """Return the facets of both sides of a contact, in which nodes that touch have one place."""
    mesh = model.named_mesh
    facets, candidates = mesh.boundaries[near], np.unique(mesh.boundaries[far])
    _, nearest = KDTree(mesh.x.T[candidates]).query(mesh.x.T[facets])
    return [facets.tolist(), candidates[nearest].tolist()]


def _load(model: Model, datum: Datum, nodes: Array) -> float | dict[str, Any]:
    if not callable(datum):
        return datum
    values = load_samples(model, datum, model.named_mesh.x[:, nodes])
    return _as_given(datum) | {"values": values.tolist()}


def _property(model: Model, datum: Datum) -> float | dict[str, Any]:
    if not callable(datum):
        return datum
    return _as_given(datum) | {"table": property_table(model, datum).tolist()}


def _as_given(function: Varying) -> dict[str, Any]:
    given: dict[str, Any] = {"variables": list(function.used)}
    if isinstance(function, Formula):
        given["formula"] = function.text
    if isinstance(function, Curve):
        given["table"] = [list(point) for point in function.points]
    return given

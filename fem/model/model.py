"""All that a solver has to be told about a problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import skfem
from scipy.spatial import KDTree

from fem.model.data import AXES, NORMAL, Datum, used_by, value_at, variables_of
from fem.model.materials import Material
from fem.model.samples import plain_load, plain_property
from fem.model.surfaces import STEFAN_BOLTZMANN, Contact, Surface
from meshes.box_layout import BoxLayout, box_layout
from meshes.writing import NamedMesh
from problems.arrays import Array
from problems.curves import breaks_of
from problems.formulas import Formula
from problems.geometry import Geometry

# The format of model.json, which docs/model-json.md defines. Keys may be added, but not changed.
FORMAT = 1

NEEDS = (
    *("held", "flux", "film", "radiation", "source", "source-in-T", "layers", "contact"),
    *("orthotropic", "properties-in-T", "latent-heat", "varying-in-time", "varying-in-space"),
    *("transient", "axisymmetric", "spherical", "curved", "3-d"),
    *("anisotropic", "advection", "initial-field", "heat-flow", "surface-in-T"),
)


@dataclass(frozen=True, kw_only=True)
class Model:
    """A conduction problem as plain data: a body, its surfaces, its start and the times wanted.

    `verify` hands one to a solver that is a Python function. `as_dict` gives all of it as numbers
    and lists, and is the part to rely on, together with `needs`, `degree` and `times`.

    Attributes
    ----------
    needs : str
        What a solver must be able to do, as words with blanks between them.
    degree : int
        The degree of the cells.
    times : sequence of float
        When the result is wanted. inf is the steady state.

    Examples
    --------
    >>> import heatproof
    >>> def solver(model):
    ...     print(model.needs, model.as_dict()["mesh"]["cell_type"])
    ...     raise heatproof.NotApplicableError("it solves nothing yet")
    >>> heatproof.verify(solver, "film")
    held film triangle
    <skipped: 1 skipped>
    """

    mesh: skfem.Mesh
    geometry: Geometry = "plane"
    # By the name of the subdomain. A mesh with no subdomains has one material, "body".
    materials: Mapping[str, Material]
    # By the name of the boundary. A boundary that is left out is insulated.
    surfaces: Mapping[str, Surface] = field(default_factory=dict)
    contacts: Sequence[Contact] = ()
    # No Model has a line source now. The name stays, since programs may ask whether it is empty.
    line_sources: Mapping[str, Datum] = field(default_factory=dict)
    initial_temperature: float = 0.0
    absolute_zero: float = 0.0  # on the scale of the temperatures: −273.15 for Celsius
    times: Sequence[float] = (np.inf,)  # rising, and inf is the steady state

    # What `verify` and `model` ask of another solver. Ours is told these apart from the Model.
    degree: int = 1
    level: int = 0
    wants_heat_flows: bool = False
    time_steps: Sequence[float] = ()  # the time at which each step ends
    temperature_range: tuple[float, float] | None = None  # over which to sample a formula in T

    def as_dict(self) -> dict[str, Any]:
        """Return the content of model.json, in which every table and formula is sampled too."""
        mesh, has_initial_field = self.named_mesh, "initial-field" in self.needs.split()
        return {
            "format": FORMAT,
            "needs": self.needs.split(),
            "geometry": self.geometry,
            "degree": self.degree,
            "level": self.level,
            "cell_size": self.cell_size,
            "box": self.layout and self.layout.box,
            "initial_temperature": self.initial_temperature,
            "initial_field": self.initial_values.tolist() if has_initial_field else None,
            "absolute_zero": self.absolute_zero,
            "stefan_boltzmann": STEFAN_BOLTZMANN,
            "end_time": self.times[-1] if self.time_steps else None,
            "time_steps": list(self.time_steps),
            "materials": list(map(self._plain_material, self.materials)),
            "surfaces": list(map(self._plain_surface, self.surfaces)),
            "contacts": list(map(self._plain_contact, self.contacts)),
            "mesh": {
                "cell_type": mesh.cells.kind.name,
                "facet_type": mesh.facet_type,
                "nodes": mesh.x.T.tolist(),
                "cells": mesh.cells.nodes.tolist(),
            },
        }

    @cached_property
    def named_mesh(self) -> NamedMesh:
        """The mesh as arrays, with all the nodes that cells of the Model's degree have."""
        return NamedMesh.of(self.mesh, self.degree)

    @cached_property
    def cell_size(self) -> float:
        """The edge of a square or a cube as large as the average cell."""
        volume = skfem.CellBasis(self.mesh, self.mesh.elem(), intorder=2).dx.sum()
        return float((volume / self.mesh.nelements) ** (1 / self.mesh.dim()))

    @cached_property
    def layout(self) -> BoxLayout | None:
        """The boxes of the materials and the surfaces, if the body is a box."""
        inner = [side for contact in self.contacts for side in contact.sides]
        return box_layout(self.mesh, self.named_mesh.materials, list(self.surfaces), inner)

    @property
    def initial_values(self) -> Array:
        """The temperature at each node at t = 0. Materials that share a node give their mean."""
        mesh = self.named_mesh
        total, count = np.zeros((2, mesh.x.shape[1]))
        for name, material in self.materials.items():
            nodes = np.unique(mesh.cells.nodes[mesh.materials[name]])
            start = material.initial_field or self.initial_temperature
            total[nodes] += value_at(start, mesh.x[:, nodes], 0.0)
            count[nodes] += 1
        return total / count

    @property
    def needs(self) -> str:
        """What a solver must be able to do, as words of `NEEDS` with blanks between them."""
        materials, surfaces = self.materials.values(), self.surfaces.values()
        is_transient = any(time < np.inf for time in self.times)
        properties = [each for material in materials for each in material.conductivities]
        properties += [
            each.heat_capacity for each in materials if is_transient or any(each.velocity)
        ]
        is_needed = {
            "held": any(surface.is_held for surface in surfaces),
            "flux": any(surface.flux for surface in surfaces),
            "film": any(surface.film for surface in surfaces),
            "radiation": any(surface.emissivity for surface in surfaces),
            "source": any(material.source for material in materials),
            "source-in-T": any(material.source_slope for material in materials),
            "layers": len(materials) > 1,
            "contact": self.contacts,
            "orthotropic": any(material.is_orthotropic for material in materials),
            "properties-in-T": "T" in variables_of(*properties),
            "latent-heat": is_transient and any(material.latent_heat for material in materials),
            "varying-in-time": "t" in variables_of(*self.loads),
            "varying-in-space": variables_of(*self.loads) & {*AXES, *NORMAL},
            "transient": is_transient,
            "axisymmetric": self.geometry == "axisymmetric",
            "spherical": self.geometry == "spherical",
            "curved": self.mesh.doflocs.shape[1] > self.mesh.nvertices,
            "3-d": self.mesh.dim() == 3,
            "anisotropic": any(material.is_anisotropic for material in materials),
            "advection": any(any(material.velocity) for material in materials),
            "initial-field": is_transient and any(each.initial_field for each in materials),
            "heat-flow": self.wants_heat_flows,
            "surface-in-T": "T" in variables_of(*self.loads),
        }
        return " ".join(need for need in NEEDS if is_needed[need])

    @property
    def loads(self) -> list[Datum]:
        """The sources, velocities and data of the surfaces: all that may vary in space and time."""
        on_surfaces = [
            each for surface in self.surfaces.values() for each in vars(surface).values()
        ]
        within = [each for m in self.materials.values() for each in (m.source, *m.velocity)]
        return [each for each in (*on_surfaces, *within) if each]

    @property
    def breaks(self) -> list[float]:
        """The times after the start at which a load has a kink or a jump, in order."""
        times = {
            time
            for load in self.loads
            if "t" in used_by(load)
            for time in (load.switches_in("t") if isinstance(load, Formula) else breaks_of(load))
        }
        return sorted(time for time in times if time > 0)

    @property
    def is_floating(self) -> bool:
        """Whether nothing ties the temperature to a level, so that only the start decides it."""
        return not {"held", "film", "radiation", "source-in-T"} & set(self.needs.split())

    def facing_facets(self, contact: Contact) -> Array:
        """Return the second side's facets, with each node in the place of the one it touches."""
        mesh = self.named_mesh
        near, far = (mesh.boundaries[side] for side in contact.sides)
        candidates = np.unique(far)
        return np.asarray(candidates[KDTree(mesh.x.T[candidates]).query(mesh.x.T[near])[1]])

    def _plain_material(self, name: str) -> dict[str, Any]:
        mesh, material = self.named_mesh, self.materials[name]
        conductivity = material.conductivity
        nodes = np.unique(mesh.cells.nodes[mesh.materials[name]])
        x, start = mesh.x[:, nodes], material.initial_field
        return {
            "name": name,
            "tag": mesh.tags["material", name],
            "conductivity": (
                np.array(conductivity).tolist()
                if isinstance(conductivity, tuple)
                else plain_property(self, conductivity)
            ),
            "heat_capacity": plain_property(self, material.heat_capacity),
            "source": plain_load(self, material.source, x),
            "source_slope": material.source_slope,
            "latent_heat": material.latent_heat,
            "melting_temperature": material.melting_temperature,
            "melting_range": material.melting_range,
            "velocity": [plain_load(self, each, x) for each in material.velocity],
            "initial_field": start and plain_load(self, start, x),
            **({"boxes": self.layout.materials[name]} if self.layout else {}),
            "cells": mesh.materials[name].tolist(),
            "nodes": nodes.tolist(),
        }

    def _plain_surface(self, name: str) -> dict[str, Any]:
        mesh = self.named_mesh
        facets, tag = mesh.boundaries[name], mesh.tags["boundary", name]
        nodes = np.unique(facets)
        data = {
            key: None if datum is None else plain_load(self, datum, mesh.x[:, nodes])
            for key, datum in vars(self.surfaces[name]).items()
        }
        return {
            "name": name,
            "tag": tag,
            **data,
            **({"where": self.layout.surfaces[name]} if self.layout else {}),
            "facets": facets.tolist(),
            "nodes": nodes.tolist(),
        }

    def _plain_contact(self, contact: Contact) -> dict[str, Any]:
        facets = self.named_mesh.boundaries[contact.sides[0]], self.facing_facets(contact)
        return {"resistance": contact.resistance, "facets": [each.tolist() for each in facets]}

"""The heat flow through a 3-D body of boxes whose surfaces have films."""

import ngsolve
import numpy as np
import skfem
from netgen import meshing
from ngsolve import ds, dx, grad

from meshes.cases.body import MeshedBody
from problems.arrays import Array

Regions = list[tuple[str, int, Array]]  # the name, the dimension, and the nodes of each cell


def regions_of(mesh: skfem.Mesh) -> Regions:
    """The materials and surfaces of a mesh of hexahedra, with their corners in Netgen's order."""
    cells = mesh.t.T[:, [0, 1, 4, 2, 3, 5, 7, 6]]
    return [(name, 3, cells[own]) for name, own in mesh.subdomains.items()] + [
        (name, 2, mesh.facets.T[own]) for name, own in mesh.boundaries.items()
    ]


def heat_flow(body: MeshedBody, x: Array, regions: Regions, degree: int, surface: str) -> float:
    """Solve by sparse Cholesky, with the unknowns inside the cells condensed out."""
    built = meshing.Mesh(dim=3)
    built.AddPoints(np.ascontiguousarray(x.T))
    for name, dim, rows in regions:
        data = np.ascontiguousarray(rows, dtype=np.int32)
        built.AddElements(dim=dim, index=built.AddRegion(name, dim=dim), data=data, base=0)
    mesh = ngsolve.Mesh(built)

    space = ngsolve.H1(mesh, order=degree)
    u, v = space.TnT()
    form = ngsolve.BilinearForm(space, symmetric=True, symmetric_storage=True, condense=True)
    conductivity = mesh.MaterialCF({name: m.conductivity for name, m in body.materials.items()})
    form += conductivity * grad(u) * grad(v) * dx
    load = ngsolve.LinearForm(space)
    for name, each in body.surfaces.items():
        form += each.film * u * v * ds(name)
        if each.ambient:
            load += each.film * each.ambient * v * ds(name)
    field = ngsolve.GridFunction(space)
    inverse = form.Assemble().mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky")
    field.vec.data = inverse * load.Assemble().vec
    film = body.surfaces[surface]
    return float(ngsolve.Integrate(film.film * (film.ambient - field) * ds(surface), mesh))

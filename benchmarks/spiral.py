"""Quadratic elements on the quadrilateral: mesh, assembly and solve, against NGSolve's."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import skfem
from skfem.models import laplace

from analytic.spiral.rational import rational
from benchmarks.peer import spiral as peer
from benchmarks.peer.meshes import arrays_of
from benchmarks.rows import Row
from benchmarks.timing import race
from fem.cases.spiral import in_the_plane
from fem.model import Material, Model
from fem.solver.space.body import Body
from meshes.cases.spiral import quadrilateral
from problems.cases.spiral import Spiral

_LEVEL = 5  # the nearest to 100,000 unknowns
# The loosest power of ten at which NGSolve's iteration reaches the error of the mesh.
_REDUCTION = 1e-6
# The two differ only in their rules of quadrature.
_SAME_ERROR = 1.1


def rows() -> Iterator[Row]:
    spiral = Spiral()
    # NGSolve gets the nodes and cells for nothing, and only builds its own mesh from them.
    mesh = quadrilateral(spiral, _LEVEL, 2, graded=True)
    arrays = arrays_of(mesh, mesh.boundary_facets())
    ours, theirs = race(
        lambda: in_the_plane(spiral, _LEVEL, 2, graded=True).values,
        lambda: peer.on_mesh(spiral, arrays, _REDUCTION).vec.FV().NumPy().copy(),
        repeats=7,
    )

    # In both, the first unknowns are the temperatures at the vertices.
    vertices = spiral.nearest_inside(spiral.polar(*mesh.p[:, : mesh.nvertices]))
    exact = rational(spiral, vertices["r"], vertices["phi"]).temperature
    our_error, their_error = (
        np.abs(run.answer[: len(exact)] - exact).max() for run in (ours, theirs)
    )
    alike = 1 / _SAME_ERROR <= our_error / their_error <= _SAME_ERROR
    yield Row(
        "spiral-solve",
        ours.seconds / theirs.seconds,
        0.8,
        f"{ours.seconds:.2f} s against {theirs.seconds:.2f} s, {len(ours.answer):,} unknowns",
        {
            "unknowns": len(ours.answer),
            "seconds": ours.seconds,
            "ngsolve_seconds": theirs.seconds,
            "error_kelvin": our_error,
            "ngsolve_error_kelvin": their_error,
        },
        "" if alike else f"the errors differ: {our_error:.2g} K and {their_error:.2g} K",
    )
    yield _assembly(mesh)


def _assembly(mesh: skfem.Mesh) -> Row:
    """Time our assembly against scikit-fem's. It is worth keeping only while it is much quicker."""
    model = Model(mesh=mesh, materials={"body": Material(conductivity=1.0)})
    # The mesh's own mapping would carry its Jacobians from one repeat to the next.
    mapping = partial(skfem.MappingIsoparametric, mesh, mesh.elem(), mesh.bndelem)
    ours, theirs = race(
        lambda: Body(model, 2).conduction.matrix,
        lambda: laplace.assemble(skfem.CellBasis(mesh, mesh.elem(), mapping(), intorder=4)),
        repeats=3,
    )
    difference = abs(ours.answer - theirs.answer).max() / abs(theirs.answer).max()
    return Row(
        "spiral-assembly",
        ours.seconds / theirs.seconds,
        0.5,
        f"{ours.seconds:.2f} s against scikit-fem's {theirs.seconds:.2f} s",
        {"seconds": ours.seconds, "scikit_fem_seconds": theirs.seconds},
        "" if difference < 1e-10 else f"the matrices differ by {difference:.2g}",
    )

"""The quadrilateral with a uniform source and its sides at 0."""

from dataclasses import dataclass
from itertools import product

import ngsolve
import numpy as np
from ngsolve import cos, dx, exp, grad, sin, x, y

from benchmarks.peer.meshes import MeshArrays
from problems.arrays import Array, Points
from problems.cases.spiral import Spiral

_CORNERS = (0, 1, 1j, 1 + 1j)  # as u + iv


def on_mesh(spiral: Spiral, arrays: MeshArrays, reduction: float) -> ngsolve.GridFunction:
    """Solve with quadratic elements, by conjugate gradients with NGSolve's own multigrid.

    That is quicker here than its sparse Cholesky. The residual falls by the factor `reduction`.
    """
    space = ngsolve.H1(arrays.build(), order=2, dirichlet="surface")
    u, v = space.TnT()
    form = ngsolve.BilinearForm(grad(u) * grad(v) * dx, symmetric=True)
    multigrid = ngsolve.Preconditioner(form, "multigrid", inverse="sparsecholesky")
    form.Assemble()
    load = ngsolve.LinearForm(_heating(spiral) * v * dx).Assemble().vec
    field = ngsolve.GridFunction(space)
    field.vec.data = ngsolve.CGSolver(form.mat, multigrid.mat, tol=reduction, maxiter=500) * load
    return field


@dataclass(frozen=True)
class Grading:
    """A few quadrilaterals of high degree, with layers that shrink into the corners."""

    degree: int
    rows: int  # of two cells each, before the corners are cut up
    acute_layers: int
    obtuse_layers: int
    shrinkage: float


def in_logarithms(spiral: Spiral, grading: Grading, points: Points) -> Array:
    """The equation in ln r and φ, as the paper maps it. The cells are then straight."""
    mesh = _graded(spiral, grading).build()
    field = _solve(mesh, grading.degree, _heating(spiral) * _radius(spiral) ** 2)
    return field(_located(spiral, mesh, points)).ravel()


def in_the_plane(spiral: Spiral, grading: Grading, points: Points, curving: int) -> Array:
    """The equation in x and y, on cells that are curved to the degree `curving`."""
    mesh = _graded(spiral, grading).build()
    located = _located(spiral, mesh, points)
    shift = ngsolve.GridFunction(ngsolve.VectorH1(mesh, order=curving))
    shift.Set((_radius(spiral) * cos(y) - x, _radius(spiral) * sin(y) - y))
    mesh.SetDeformation(shift)
    return _solve(mesh, grading.degree, _heating(spiral))(located).ravel()


def _heating(spiral: Spiral) -> float:
    assert isinstance(spiral.source, float)
    return spiral.source / spiral.conductivity


def _radius(spiral: Spiral) -> ngsolve.CoefficientFunction:
    return spiral.inner_radius * exp(x)


def _located(spiral: Spiral, mesh: ngsolve.Mesh, points: Points) -> Array:
    return mesh(np.log(points["r"] / spiral.inner_radius), points["phi"])


def _solve(
    mesh: ngsolve.Mesh, degree: int, source: ngsolve.CoefficientFunction
) -> ngsolve.GridFunction:
    space = ngsolve.H1(mesh, order=degree, dirichlet="surface")
    u, v = space.TnT()
    condense = degree > 2  # the unknowns inside each cell
    form = ngsolve.BilinearForm(
        grad(u) * grad(v) * dx, symmetric=True, symmetric_storage=True, condense=condense
    )
    form.Assemble()
    load = ngsolve.LinearForm(source * v * dx).Assemble().vec
    inverse = form.mat.Inverse(space.FreeDofs(condense), inverse="sparsecholesky")

    field = ngsolve.GridFunction(space)
    if condense:
        load.data += form.harmonic_extension_trans * load
    field.vec.data = inverse * load
    if condense:
        field.vec.data += form.harmonic_extension * field.vec
        field.vec.data += form.inner_solve * load
    return field


def _graded(spiral: Spiral, grading: Grading) -> MeshArrays:
    """The mesh in ln(r/R₁) and φ."""
    obtuse = (1, 1j) if spiral.corner_angle < np.pi / 2 else (0, 1 + 1j)
    cells = []
    for column, row in product(range(2), range(grading.rows)):
        steps = ((0, 0), (1, 0), (1, 1), (0, 1))
        cell = np.array([complex((column + i) / 2, (row + j) / grading.rows) for i, j in steps])
        for corner in np.flatnonzero(np.isin(cell, _CORNERS)):
            cell = np.roll(cell, -corner)
            for _ in range(grading.obtuse_layers if cell[0] in obtuse else grading.acute_layers):
                inner = cell[0] + grading.shrinkage * (cell - cell[0])
                cells += [[inner[k], cell[k], cell[k + 1], inner[k + 1]] for k in (1, 2)]
                cell = inner
        cells.append(list(cell))

    nodes, numbers = np.unique(cells, return_inverse=True)
    numbers = numbers.reshape(-1, 4)
    edges = np.stack([numbers, np.roll(numbers, -1, axis=1)], axis=-1).reshape(-1, 2)
    middles = nodes[edges].mean(axis=1)
    outer = np.isin(middles.real, (0, 1)) | np.isin(middles.imag, (0, 1))
    across, along = spiral.edges
    w = nodes.real * across + nodes.imag * along
    return MeshArrays(np.column_stack([w.real, w.imag]), numbers, edges[outer])

"""Random bodies of boxes, solved on Gmsh's meshes by plain scikit-fem, with their true values.

The truth comes from elements of a higher degree, on a grid that is graded towards every edge.
"""

import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import meshio
import numpy as np
import skfem
from scipy.interpolate import BarycentricInterpolator
from scipy.ndimage import label
from skfem.helpers import dot, grad

from problems.arrays import Array

_PROBES = 16
_SIMPLICES = {
    (2, 1): (skfem.MeshTri, skfem.ElementTriP1, "triangle"),
    (2, 2): (skfem.MeshTri, skfem.ElementTriP2, "triangle6"),
    (3, 1): (skfem.MeshTet, skfem.ElementTetP1, "tetra"),
}
# By dimension: the mesh, the element and its degree, the equal cells of a box, and graded layers.
_TRUE_GRIDS = {
    2: (skfem.MeshTri, skfem.ElementTriP4, 4, 8, 5),
    3: (skfem.MeshHex, skfem.ElementHex2, 2, 5, 2),
}


@dataclass(frozen=True)
class SolvedBody:
    levels: list[dict]
    probes: dict[str, Array]
    true_values: Array  # the rms error of the finest level, the mean, max and min, and the probes


class BoxBody:
    """Some boxes of a grid, with films on their surfaces.

    The kind "corners" has a re-entrant corner, "materials" is a full block whose materials meet at
    corners, and "smooth" is a single box.
    """

    def __init__(self, random: np.random.Generator, dimension: int, kind: str) -> None:
        is_smooth = kind == "smooth"
        self.random, self.dimension = random, dimension
        shape = (1,) * dimension if is_smooth else (3, 2) if dimension == 2 else (2, 2, 1)
        self.lines = [np.cumsum([0, *random.uniform(0.6, 1.4, count)]) for count in shape]
        filled = np.ones(shape, bool)
        while kind == "corners" and not _has_corner(filled):
            filled = random.random(shape) < 0.7
        materials = 10 ** random.uniform(
            -0.8, 0.8, 9 if kind == "materials" else random.integers(1, 4)
        )
        self.conductivity = filled * random.choice(materials, shape)
        self.source = random.choice([0, 30]) * random.random(shape)
        self.films = 10 ** random.uniform(-1, 1.3, 2)
        self.wave = random.normal(size=dimension) * (1.5 if is_smooth else 0.3)
        self.is_held = not is_smooth and random.random() < 0.5

    def solved(self, degree: int, on_grids: bool = False) -> SolvedBody:
        """Solve on three or four of Gmsh's meshes, or on three grids that halve their cells."""
        random, is_plane = self.random, self.dimension == 2
        count = random.integers(3, 5) if is_plane else 3
        ratio = random.uniform(1.3, 2 if count == 3 and is_plane else 1.6)
        coarsest = (random.uniform(0.1, 0.25) if is_plane else 0.3) * degree**0.5
        kind, element, name = _SIMPLICES[self.dimension, degree]
        meshes = (
            [self._grid(kind, np.arange(n) / n) for n in round(1 / coarsest) * np.array([1, 2, 4])]
            if on_grids
            else map(self._mesh, coarsest / ratio ** np.arange(count))
        )
        levels = []
        for mesh in meshes:
            basis = skfem.Basis(mesh, element(), intorder=4)
            values = self._solve(basis)
            levels.append(
                {"points": basis.doflocs.T, "cells": {name: basis.element_dofs.T}, "T": values}
            )
        truth, extremes = self._truth()
        x, weights = np.array(basis.global_coordinates()), basis.dx
        exact = truth(x.reshape(self.dimension, -1)).reshape(weights.shape)
        error = np.sqrt(np.average((basis.interpolate(values) - exact) ** 2, weights=weights))
        probes = self._probes()
        true_values = np.array([error, *extremes, *truth(probes)])
        return SolvedBody(levels, dict(zip("xyz", probes, strict=False)), true_values)

    def _probes(self) -> Array:
        """Return points inside the boxes, on their sides and at their corners."""
        boxes = self.random.choice(np.argwhere(self.conductivity), _PROBES).T
        shares = self.random.uniform(-0.25, 1.25, boxes.shape).clip(1e-9, 1 - 1e-9)
        places = zip(self.lines, boxes, shares, strict=True)
        return np.array([line[i] + share * np.diff(line)[i] for line, i, share in places])

    def _grid(self, kind: type[skfem.Mesh], steps: Array) -> skfem.Mesh:
        grid = kind.init_tensor(*_cut(self.lines, steps))
        return grid.restrict(lambda x: self.conductivity[_intervals(self.lines, x)] > 0)

    def _mesh(self, size: float) -> skfem.Mesh:
        shape, entity = ("Rectangle", "Surface") if self.dimension == 2 else ("Box", "Volume")
        script = ['SetFactory("OpenCASCADE");', f"Mesh.MeshSizeMax = {size};"]
        for number, box in enumerate(np.argwhere(self.conductivity), start=1):
            low, high = np.array([a[i : i + 2] for a, i in zip(self.lines, box, strict=True)]).T
            numbers = [*low, *[0] * (3 - self.dimension), *(high - low)]
            script.append(f"{shape}({number}) = {{{', '.join(map(str, numbers))}}};")
        if self.conductivity.size > 1:
            script.append(f"BooleanFragments{{ {entity}{{:}}; Delete; }}{{}}")
        script.append("MeshSize{:} = 10;\n")
        with TemporaryDirectory() as folder:
            Path(folder, "body.geo").write_text("\n".join(script))
            command = ["gmsh", f"-{self.dimension}", "body.geo", "-v", "0"]
            subprocess.run(command, cwd=folder, check=True)
            mesh = meshio.read(Path(folder, "body.msh"), "gmsh")
        kind, _, name = _SIMPLICES[self.dimension, 1]
        return kind(mesh.points[:, : self.dimension].T.copy(), mesh.cells_dict[name].T.copy())

    def _solve(self, basis: skfem.Basis) -> Array:
        """The side x = 0 is at or near 100, and all other surfaces face a cooler ambient."""

        def is_hot(x: Array) -> Array:
            return np.asarray(x[0] < 1e-12)

        def film(x: Array) -> Array:
            return np.where(is_hot(x), self.films[0], self.films[1])

        def ambient(x: Array) -> Array:
            return 100 * is_hot(x) + 20 * np.sin(np.tensordot(self.wave, x, 1))

        conductivity, source = (
            data[_intervals(self.lines, np.array(basis.global_coordinates()))]
            for data in (self.conductivity, self.source)
        )
        surface = basis.boundary()
        matrix = skfem.BilinearForm(lambda u, v, _: conductivity * dot(grad(u), grad(v))).assemble(
            basis
        ) + skfem.BilinearForm(lambda u, v, w: film(w.x) * u * v).assemble(surface)
        load = skfem.LinearForm(lambda v, _: source * v).assemble(basis) + skfem.LinearForm(
            lambda v, w: film(w.x) * ambient(w.x) * v
        ).assemble(surface)
        held = np.flatnonzero(is_hot(basis.doflocs) & self.is_held)
        return skfem.solve(*skfem.condense(matrix, load, x=np.full(basis.N, 100.0), D=held))

    def _truth(self) -> tuple[Callable[[Array], Array], tuple[float, ...]]:
        """Return the true field as a function, and its mean, max and min."""
        kind, element, degree, cells, layers = _TRUE_GRIDS[self.dimension]
        # The cells at each end of a box are cut again and again at a quarter of their length.
        graded = 0.25 ** np.arange(1, layers + 1) / cells
        steps = np.sort([*np.arange(cells) / cells, *graded, *(1 - graded)])
        basis = skfem.Basis(self._grid(kind, steps), element(), intorder=2 * degree)
        if self.dimension == 3:  # the smallest cells are too small for the default tolerance
            basis.mapping.invF = partial(basis.mapping.invF, newton_tol=1e-8)
        values, lines = self._solve(basis), _cut(self.lines, steps)

        knots = np.linspace(0, 1, degree + 1)
        nodes = _cut(lines, knots[:-1])
        at_nodes = np.full([len(line) for line in nodes], np.nan)
        places = zip(nodes, basis.doflocs, strict=True)
        at_nodes[tuple(np.searchsorted(line, row - 1e-12) for line, row in places)] = values
        shapes = BarycentricInterpolator(knots, np.eye(degree + 1))

        def truth(x: Array) -> Array:
            cells = _intervals(lines, x)
            places = zip(lines, cells, x, strict=True)
            factors = [shapes((row - line[i]) / np.diff(line)[i]) for line, i, row in places]
            terms = [
                at_nodes[tuple(degree * np.array(cells) + np.array(node)[:, None])]
                * np.prod([factor[:, n] for factor, n in zip(factors, node, strict=True)], axis=0)
                for node in product(range(degree + 1), repeat=len(x))
            ]
            return np.sum(terms, axis=0)

        def around(node: np.intp) -> Array:
            """Return the field on a fine grid between the neighbours of a node."""
            place = zip(nodes, np.unravel_index(node, at_nodes.shape), strict=True)
            ends = [line.take([i - 1, i + 1], mode="clip") for line, i in place]
            rows = [np.linspace(low, high, 21) for low, high in ends]
            between = truth(np.reshape(np.meshgrid(*rows), (self.dimension, -1)))
            return np.append(between, at_nodes.flat[node])

        mean = np.average(np.array(basis.interpolate(values)), weights=basis.dx)
        highest, lowest = around(np.nanargmax(at_nodes)), around(np.nanargmin(at_nodes))
        return truth, (mean, np.nanmax(highest), np.nanmin(lowest))


def _cut(lines: list[Array], shares: Array) -> list[Array]:
    """Return the lines of a grid that cuts each interval at these shares of its length."""
    return [np.append(a[:-1, None] + np.diff(a)[:, None] * shares, a[-1]) for a in lines]


def _intervals(lines: list[Array], x: Array) -> tuple[Array, ...]:
    return tuple(np.searchsorted(line[1:-1], row) for line, row in zip(lines, x, strict=True))


def _has_corner(filled: Array) -> bool:
    """Return whether the boxes are one body with a re-entrant corner, and reach x = 0."""
    is_box = filled.sum() == np.prod([np.ptp(row) + 1 for row in np.nonzero(filled) if len(row)])
    return bool(filled[0].any() and label(filled)[1] == 1 and not is_box)

"""Integrals and extremes over a material or a surface of a Model.

Each cell or facet is the image of a unit cube, whose corners coincide where it is a simplex. So one
bisection of boxes in that cube serves every shape.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
import skfem

from fem.model import Model
from fem.solver.space.elements import shape_functions
from problems.arrays import Array
from problems.errors import unknown_name
from problems.geometry import volume_weight

_TOLERANCE = 1e-9  # as a share of the integral of the absolute value
_MOST_POINTS = 400_000
_POINTS_AT_ONCE = 20_000
# After so many bisections a box is a billionth of its cell.
_MOST_BISECTIONS = 30
_CANDIDATES = 12  # the boxes in which the search for an extreme goes on
# Lobatto's rule has points at the ends, and so sees a thin layer there. They are moved just inside,
# since the solution may have two values at a contact, and none at a singular corner.
_INSIDE = 1 - 1e-11
_GAUSS = np.polynomial.legendre.leggauss(4)
_LOBATTO = (
    _INSIDE * np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1]),
    np.array([9, 49, 64, 49, 9]) / 90,
)


@dataclass(frozen=True)
class Spots:
    """Points in the cells of a mesh. The arrays end with the axis of the points."""

    cells: Array
    local: Array
    x: Array
    normals: Array  # outward, and zero inside a material
    density: Array  # the volume or area for each unit of that in the cube


# Returns a function's values and their errors.
Integrand = Callable[[Spots], tuple[Array, Array]]


def surface_names(model: Model) -> list[str]:
    """Return the names of the outer surfaces. One that is in pieces, as "top.steel", has one."""
    inner = {side for contact in model.contacts for side in contact.sides}
    outer = [name for name in model.mesh.boundaries or () if name not in inner]
    return list(dict.fromkeys(name.partition(".")[0] for name in outer))


def boundaries_of(model: Model, surface: str) -> list[str]:
    """Return the boundaries of the mesh that make up a surface."""
    if surface not in surface_names(model):
        raise unknown_name("surface", surface, surface_names(model))
    return [name for name in model.mesh.boundaries if name.partition(".")[0] == surface]


@dataclass(frozen=True)
class NamedPart:
    """Cells of a Model, or one side of each."""

    model: Model
    cells: Array
    sides: Array | None = None

    @classmethod
    def named(cls, model: Model, name: str) -> "NamedPart":
        mesh = model.mesh
        if name in model.materials:
            return cls(
                model, mesh.subdomains[name] if mesh.subdomains else np.arange(mesh.nelements)
            )
        if name not in surface_names(model):
            known = [*surface_names(model), *model.materials]
            raise unknown_name("surface or material", name, known)
        return cls.on(model, *boundaries_of(model, name))

    @classmethod
    def on(cls, model: Model, *boundaries: str) -> "NamedPart":
        return cls.of_facets(model, np.concatenate([model.mesh.boundaries[n] for n in boundaries]))

    @classmethod
    def of_facets(cls, model: Model, facets: Array) -> "NamedPart":
        cells = model.mesh.f2t[0, facets]
        return cls(model, cells, (model.mesh.t2f[:, cells] == facets).argmax(axis=0))

    def samples(self, count: int) -> Spots:
        """Return points inside each cell or facet in turn, with so many along each direction."""
        places = self._in_cube(np.polynomial.legendre.leggauss(count))[0]
        rows = np.repeat(np.arange(len(self.cells)), places.shape[1])
        return self._spots(rows, np.tile(places, len(self.cells)))

    def where(self, chosen: Array) -> "NamedPart":
        sides = None if self.sides is None else self.sides[chosen]
        return NamedPart(self.model, self.cells[chosen], sides)

    @cached_property
    def size(self) -> float:
        """The volume or the area."""
        places, weights = self._in_cube(np.polynomial.legendre.leggauss(2))
        rows, low = self._whole_cubes()
        density = self._sample(lambda spots: (spots.density,) * 2, rows, low, places, 0)[2]
        return float((density @ weights).sum())

    def integral(self, integrand: Integrand) -> tuple[float, float]:
        """Return the integral and its error. Boxes are halved where two rules disagree."""
        rows, low = self._whole_cubes()
        total = error = scale = 0.0
        budget = _MOST_POINTS
        for depth in range(_MOST_BISECTIONS + 1):
            sums = []
            for places, weights in map(self._in_cube, (_GAUSS, _LOBATTO)):
                values, errors, density = self._sample(integrand, rows, low, places, depth)
                sums.append(np.array([values, errors, np.abs(values)]) * density @ weights)
                budget -= values.size
            (gauss, own_errors, sizes), (lobatto, *_) = np.array(sums) / 2 ** (depth * len(low))
            scale = max(scale, sizes.sum())
            # A point that was rounded on to a singular corner leaves its box wholly in doubt.
            doubts = np.where(np.isfinite(lobatto), np.abs(gauss - lobatto), sizes)
            affordable = max(budget, 0) // (4 * 2 ** len(low) * len(weights))
            is_open = doubts > _TOLERANCE * scale / len(rows)
            is_open[np.argsort(-doubts)[affordable * (depth < _MOST_BISECTIONS) :]] = False
            total += gauss[~is_open].sum()
            error += (doubts + own_errors)[~is_open].sum()
            if not is_open.any():
                break
            rows, low = _halved(rows[is_open], low[:, is_open], depth)
        return float(total), float(error + _TOLERANCE * scale)

    def maximum(self, function: Integrand) -> tuple[float, float]:
        """Return the greatest value and its error, by halving the boxes that hold the greatest."""
        rows, low = self._whole_cubes()
        places, found = self._in_cube(_LOBATTO)[0], []
        # A smooth maximum is found to the square of the box's width.
        for depth in range(_MOST_BISECTIONS // 2):
            values, errors, _ = self._sample(function, rows, low, places, depth)
            found.append(values.max())
            best = np.argsort(-values.max(axis=1))[:_CANDIDATES]
            rows, low = _halved(rows[best], low[:, best], depth)
        return float(np.max(found)), float(errors.max() + np.ptp(found[-3:]))

    @property
    def _dimension(self) -> int:
        return int(self.model.mesh.dim()) - (self.sides is not None)

    def _whole_cubes(self) -> tuple[Array, Array]:
        return np.arange(len(self.cells)), np.zeros((self._dimension, len(self.cells)))

    def _in_cube(self, rule: tuple[Array, Array]) -> tuple[Array, Array]:
        """Return a rule for −1 to 1 as one for the unit cube."""
        indices = np.array(list(product(range(len(rule[0])), repeat=self._dimension)), dtype=int).T
        return (1 + rule[0][indices]) / 2, (rule[1][indices] / 2).prod(axis=0)

    def _sample(
        self, function: Integrand, rows: Array, low: Array, places: Array, depth: int
    ) -> Array:
        """Return the values, their errors and the density, each of shape (box, place)."""
        rows = np.repeat(rows, places.shape[1])
        cube = (low[..., None] + places[:, None] / 2**depth).reshape(len(low), len(rows))
        parts = []
        for part in np.array_split(np.arange(len(rows)), 1 + len(rows) // _POINTS_AT_ONCE):
            spots = self._spots(rows[part], cube[:, part])
            parts.append([*function(spots), spots.density])
        return np.hstack(parts).reshape(3, -1, places.shape[1])

    def _spots(self, rows: Array, cube: Array) -> Spots:
        mesh, cells = self.model.mesh, self.cells[rows]
        shape = mesh.refdom
        if self.sides is None:
            weights, slopes = _from_cube(shape, cube)
            corners, normals = shape.p[..., None], np.zeros((mesh.dim(), len(rows)))
        else:
            weights, slopes = _from_cube(mesh.brefdom, cube)
            corners = shape.p[:, np.array(shape.facets)[self.sides[rows]].T]
            normals = shape.normals[self.sides[rows]].T
        local = (corners * weights).sum(axis=1)
        values, gradients = shape_functions(mesh.elem(), local)
        nodes = mesh.doflocs[:, mesh.dofs.element_dofs[:, cells]]
        x = np.einsum("anp,np->ap", nodes, values)
        jacobian = np.einsum("anp,nkp->pak", nodes, gradients)
        edges = jacobian @ (corners[:, :, None] * slopes).sum(axis=1).transpose(2, 0, 1)
        density = np.sqrt(np.abs(np.linalg.det(edges.swapaxes(1, 2) @ edges)))
        if self.sides is not None:
            normals = np.linalg.solve(jacobian.swapaxes(1, 2), normals.T[..., None])[..., 0].T
            normals /= np.linalg.norm(normals, axis=0)
        return Spots(cells, local, x, normals, density * volume_weight(self.model.geometry, x))


def _from_cube(shape: type[skfem.refdom.Refdom], cube: Array) -> tuple[Array, Array]:
    """Return the weights (corner, point) of a shape's corners, and their slopes in the cube."""

    def weights(s: Array) -> Array:
        if shape.nnodes > len(s) + 1:
            return np.where(shape.p[..., None], s[:, None], 1 - s[:, None]).prod(axis=0)
        one = np.ones((1, s.shape[1]))
        return np.vstack([one, s]).cumprod(axis=0) * np.vstack([1 - s, one])

    # The weights are linear along each axis, so a difference gives their slopes exactly.
    here, steps = weights(cube), np.eye(len(cube))[..., None]
    slopes = [weights(cube + step) - here for step in steps]
    return here, np.reshape(slopes, (len(cube), *here.shape)).swapaxes(0, 1)


def _halved(rows: Array, low: Array, depth: int) -> tuple[Array, Array]:
    """Return the cells and the lowest corners of the halves of boxes that are 2**-depth wide."""
    shifts = np.array(list(product((0, 0.5 / 2**depth), repeat=len(low)))).T
    rows = np.repeat(rows, shifts.shape[1])
    return rows, (low[..., None] + shifts[:, None]).reshape(len(low), len(rows))

"""A body's data together with its shape: the problem that the case `body` states."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, Literal, Self

import numpy as np
import skfem
from pydantic import model_validator
from scipy.spatial import KDTree

from meshes.cases.body import validity
from meshes.cases.body.boxes import (
    SAME_PLACE,
    Grading,
    find_breaks,
    grid_cells,
    grid_lines,
)
from meshes.cases.body.cells import (
    CUBES,
    SIMPLICES,
    CoarseCells,
    FineCells,
    in_cubes,
    in_simplices,
    subdivided,
)
from meshes.cases.body.corners import find_corners
from meshes.cases.body.files import read_mesh_file
from meshes.cases.body.groups import GroupedCells
from meshes.cases.body.naming import count_parts, named_mesh
from meshes.locator import CellLocator, ReferenceCell
from meshes.results.cells import CellType
from meshes.spacing import even_lines
from meshes.structured import QUADRATIC
from problems.arrays import Array, Points
from problems.cases.body import BodyStatement
from problems.cases.body.parts import AXES
from problems.errors import InputError
from problems.surfaces import warn_of_a_doubtful_scale
from problems.units import temperature_scales

# Triangles or tetrahedra; quadrilaterals or hexahedra.
Cell = Literal["simplex", "quad"]
# By dimension. With more, even the coarsest level of the reference has a million unknowns.
_MOST_PIECES = {2: 60_000, 3: 15_000}


class MeshedBody(BodyStatement):
    """A body whose shape is known, and fits its data."""

    @model_validator(mode="wrap")
    @classmethod
    def _is_valid(cls, data: Any, build: Callable[[Any], Self]) -> Self:
        body = build(data)
        validity.require_fitting_axes(body, body.extent)
        cells, kind = body._cells(*body._coarsest, 0 if body.mesh else 1, None, curved=False)
        mesh, claims = named_mesh(body, cells, kind, body._in_group)
        validity.require_whole(body, mesh, claims, count_parts(cells, kind.elem.refdom.facets))
        validity.require_valid_data(body, mesh, until=0.0)
        if not body.is_transient:
            body.require_steady_state()
        coldest = min(body.given_temperatures, default=np.inf)
        warn_of_a_doubtful_scale(body, coldest, temperature_scales(data))
        return body

    def mesh_at(
        self,
        level: int,
        cell: Cell | None = None,
        grading: Grading | None = None,
        *,
        curved: bool = True,
        divisions: int | None = None,
    ) -> skfem.Mesh:
        """Return the mesh of a level, each of which halves every cell of the one before.

        By default the cells are of the body's own kind, and follow a file's curved cells. With
        `divisions`, level 0 has so many equal cells in each interval between the boxes' bounds.
        """
        if self.mesh:
            cells, kind = self._cells(*self._coarsest, level, cell, grading, curved=curved)
            return named_mesh(self, cells, kind, self._in_group)[0]
        if divisions:
            lines = [even_lines(places, divisions * 2**level) for places in find_breaks(self)]
        else:
            lines = grid_lines(find_breaks(self), self._quiet_ends, 2**level, grading)
        return self.mesh_through(lines, cell)

    def mesh_through(self, lines: list[Array], cell: Cell | None = None) -> skfem.Mesh:
        """Return the mesh of the boxes on a grid, which has a line at each of their bounds."""
        x, block = grid_cells(self, lines)
        return named_mesh(self, *self._cells(x, [block], 0, cell, curved=False), None)[0]

    def _cells(
        self,
        x: Array,
        blocks: list[CoarseCells],
        level: int,
        cell: Cell | None,
        grading: Grading | None = None,
        *,
        curved: bool,
    ) -> tuple[FineCells, type[skfem.Mesh]]:
        all_cubes = all(max(block.kind.shape.factors) == 1 for block in blocks)
        if cell == "quad" or (cell is None and all_cubes):
            kind, patterns = CUBES[len(x)], [in_cubes(block.kind, all_cubes) for block in blocks]
        else:
            kind = SIMPLICES[len(x)]
            patterns = [in_simplices(block.kind, self.mesh is None) for block in blocks]
        if curved and any(_is_curved(x, block) for block in blocks):
            kind = QUADRATIC[kind]
        patterns = [pattern.refined(level) for pattern in patterns]
        powers = np.ones(x.shape[1])
        if grading:
            distances = KDTree(find_corners(self.mesh_at(0, curved=False)).T).query(x.T)[0]
            powers[distances <= SAME_PLACE * self.size] = grading.power
        return subdivided(x, blocks, patterns, kind.elem.doflocs, powers), kind

    @cached_property
    def _file(self) -> tuple[GroupedCells, list[CoarseCells]]:
        return read_mesh_file(self)

    @property
    def _in_group(self) -> Callable[[str, Array], Array] | None:
        return self._file[0].holds_faces if self.mesh else None

    @cached_property
    def _coarsest(self) -> tuple[Array, list[CoarseCells]]:
        """The nodes and the fewest cells that make up the body."""
        if self.mesh:
            return self._file[0].x, self._file[1]
        x, block = grid_cells(self, find_breaks(self))
        if len(block.nodes) > _MOST_PIECES[len(x)]:
            raise InputError(
                f"the bounds of the boxes cut the body into {len(block.nodes):,} pieces, and the "
                f"most is {_MOST_PIECES[len(x)]:,}: use symmetry, line the boxes up, or give a mesh"
            )
        return x, [block]

    @cached_property
    def _quiet_ends(self) -> Array:
        """For both ends of each axis, whether the body is insulated there as by symmetry."""
        cells, kind = self._cells(*self._coarsest, 0, None, curved=False)
        mesh = named_mesh(self, cells, kind, None)[0]
        # With a matrix or a flow, an insulated end is no plane of symmetry.
        is_skewed = any(np.ndim(m.conductivity) == 2 or m.velocity for m in self.materials.values())
        quiet = np.full(self.extent.shape, not is_skewed)
        for name, surface in self.surfaces.items():
            if not surface.is_insulated:
                x = mesh.p[:, mesh.facets[:, mesh.boundaries[name]], None]
                at_end = np.abs(x - self.extent[:, None, None]) <= SAME_PLACE * self.size
                quiet &= ~at_end.all(axis=1).any(axis=1)
        return quiet

    @cached_property
    def extent(self) -> Array:
        """The lowest and the highest coordinate along each axis, of shape (dimension, 2)."""
        x, blocks = self._coarsest
        used = x[:, np.concatenate([block.nodes.ravel() for block in blocks])]
        return np.column_stack([used.min(axis=1), used.max(axis=1)])

    @property
    def axes(self) -> tuple[str, ...]:
        return AXES[: len(self.extent)]

    @property
    def coordinates(self) -> tuple[str, ...]:  # type: ignore[override]
        return (*self.axes, "t") if self.is_transient else self.axes

    @property
    def size(self) -> float:
        return float(np.ptp(self.extent, axis=1).max())

    def describe_body(self) -> str:
        spans = zip(self.axes, self.extent, strict=True)
        bounds = ", ".join(f"{low:.10g} ≤ {axis} ≤ {high:.10g}" for axis, (low, high) in spans)
        return f"{'a mesh' if self.mesh else 'a union of boxes'} within {bounds} m"

    def nearest_inside(self, points: Points) -> Points:
        given = np.array([points[axis] for axis in self.axes], dtype=float)
        nearest, distance = given.copy(), np.full(given.shape[1], np.inf)
        for move in self._moves_inside:
            away = np.flatnonzero(distance > 0)
            moved = move(given[:, away])
            gap = np.linalg.norm(moved - given[:, away], axis=0)
            is_nearer = gap < distance[away]
            nearest[:, away[is_nearer]] = moved[:, is_nearer]
            distance[away[is_nearer]] = gap[is_nearer]
        return dict(zip(self.axes, nearest, strict=True))

    @property
    def _moves_inside(self) -> list[Callable[[Array], Array]]:
        """For each box or block of cells, the function that moves points into it."""
        if self.mesh:
            x, blocks = self._coarsest
            return [partial(_into_cells, x, block.as_polynomial) for block in blocks]
        boxes = [box for material in self.materials.values() for box in material.boxes or ()]
        bounds = [box.bounds[: len(self.axes)] for box in boxes]
        return [partial(np.clip, a_min=each[:, :1], a_max=each[:, 1:]) for each in bounds]

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        """What makes two bodies equal. The order of the parts counts, and so does a file's text."""
        places = [each.boxes for each in self.materials.values()]
        places += [each.where for each in self.surfaces.values()]
        blocks = self._file[0].blocks if self.mesh else []
        content = [(name, nodes.tobytes()) for name, _, nodes in blocks]
        shape = (self.geometry, self._coarsest[0].tobytes(), *content, *places)
        return (*shape, self.absolute_zero, self.contacts, *self.data())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MeshedBody) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)


def _is_curved(x: Array, block: CoarseCells) -> bool:
    """Tell whether any node lies off the straight cell through the corners."""
    straight = x[:, block.corners] @ block.kind.linear.values(block.kind.nodes).T
    return bool(np.abs(x[:, block.nodes] - straight).max() > SAME_PLACE * np.ptp(straight))


def _into_cells(x: Array, block: CoarseCells, points: Array) -> Array:
    kind = block.kind
    cell = ReferenceCell(kind.shape.factors, partial(_shape_functions, kind))
    cells, local, excess = CellLocator(x[:, block.nodes.T], cell).find(points)
    local = local.clip(0, 1)
    for part in np.split(local, np.cumsum(kind.shape.factors[:-1], dtype=int)):
        part /= np.maximum(part.sum(axis=0), 1)
    moved = np.einsum("apn,pn->ap", x[:, block.nodes[cells]], kind.values(local.T))
    return np.where(excess > SAME_PLACE, moved, points)


def _shape_functions(kind: CellType, local: Array) -> tuple[Array, Array]:
    return kind.values(local.T).T, kind.slopes(local.T).transpose(2, 0, 1)

"""One field at one time, on the cells that fill the body."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from meshes.results.cells import CELL_TYPES, CellType, cell_type, shape_name
from meshes.results.grid import Cells, Grid, concatenated, require_size
from meshes.results.selection import Selection
from problems.arrays import Array
from problems.errors import InputError, unknown_name

_BOOKKEEPING = re.compile(
    r"vtk.*|\w+:(physical|geometrical|dim_tags|ref)|arc_length|(point|cell|node|element)?.?ids?"
    r"|node|cell type|error_estimate|",
    re.IGNORECASE,
)
# What is written beside a temperature, by `heatproof eval` among others.
_DERIVED = re.compile(r".*flux.*|mean_temperature|moment|lower|upper", re.IGNORECASE)
# vtkGhostType's bits for a cell that is another process's, is refined, or is hidden.
_GHOST = 1 | 8 | 32


@dataclass(frozen=True)
class Block:
    kind: CellType
    nodes: Array  # (cell, node), in VTK's numbering


@dataclass(frozen=True)
class Result:
    name: str
    field: str
    time: float | None  # None if the file states none, and inf if it says that it is steady
    axes: tuple[str, ...]
    x: Array  # (axis, point)
    converted: frozenset[str]  # the axes whose unit the file stated
    blocks: tuple[Block, ...]  # none in a table of points
    values: Array  # for each point or, if `centred`, for each cell
    centred: bool = False
    time_rounding: float = 0.0  # how far the true time may be from `time`, which a file rounded

    @property
    def steady(self) -> bool:
        """Whether the file says that it holds a steady state."""
        return self.time == np.inf

    @property
    def interpolated(self) -> bool:
        """Whether the field has a value everywhere, and not just at some points."""
        return bool(self.blocks) and not self.centred

    @property
    def cells(self) -> int:
        return sum(len(block.nodes) for block in self.blocks)


def result_of(grid: Grid, name: str, selection: Selection) -> Result:
    axes, x = tuple(grid.coordinates), np.array(list(grid.coordinates.values()), dtype=float)
    cells = _body_cells(grid.cells or [])
    if x.shape[1] == 0:
        raise InputError("it has no points. Write it again")
    require_size(sum(len(block.nodes) for _, block in cells), x.shape[1])

    nodal = _scalars(grid.fields, x.shape[1])
    by_cell = [_scalars(block.fields, len(block.nodes)) for _, block in cells]
    fields = (concatenated(by_cell) if cells else {}) | nodal
    chosen = _temperature_field(fields, selection.field)
    values = fields[chosen].astype(float)

    # A mesh generator leaves points that are in no cell, such as the centres of arcs.
    used = _used_points([block for _, block in cells], x.shape[1])
    centred = chosen not in nodal
    if not used.all():
        x, values, numbers = x[:, used], values if centred else values[used], np.cumsum(used) - 1
        cells = [(kind, Cells(block.name, numbers[block.nodes])) for kind, block in cells]
    if not np.isfinite(x).all():
        raise InputError("a coordinate is not a finite number. Write it again")
    blocks = tuple(Block(kind, kind.renumbered(block.nodes, x)) for kind, block in cells)
    time = np.inf if grid.steady else None
    return Result(name, chosen, time, axes, x, grid.converted, blocks, values, centred)


def _body_cells(cells: Sequence[Cells]) -> list[tuple[CellType, Cells]]:
    """The cells of the highest dimension, in one block for each type. The others are boundaries."""
    owned = [_without_ghosts(block) for block in cells if block.name != "vertex"]
    if owned and not any(len(block.nodes) for block in owned):
        raise InputError("it has no cells of its own. Give the file that gathers all the pieces")
    highest = max((_dimension(block.name) for block in owned if len(block.nodes)), default=0)

    groups: dict[CellType, list[Cells]] = {}
    for block in owned:
        if len(block.nodes) and _dimension(block.name) == highest:
            groups.setdefault(cell_type(block.name, len(block.nodes[0])), []).append(block)
    return [(kind, _as_one(group)) for kind, group in groups.items()]


def _as_one(blocks: Sequence[Cells]) -> Cells:
    if len(blocks) == 1:
        return blocks[0]
    nodes = np.concatenate([block.nodes for block in blocks])
    return Cells(blocks[0].name, nodes, concatenated([block.fields for block in blocks]))


def _dimension(name: str) -> int:
    """A cell of an unknown shape may fill the body, so it is never passed over as a boundary."""
    kind = CELL_TYPES.get(shape_name(name))
    return kind.dimension if kind else {"polyline": 1, "polygon": 2}.get(name, 3)


def _without_ghosts(block: Cells) -> Cells:
    if "vtkGhostType" in block.fields:
        own = block.fields["vtkGhostType"].ravel().astype(int) & _GHOST == 0
    elif "vtkGhostLevels" in block.fields:
        own = block.fields["vtkGhostLevels"].ravel() == 0
    else:
        return block
    fields = {name: values[own] for name, values in block.fields.items()}
    return Cells(block.name, block.nodes[own], fields)


def _used_points(cells: Sequence[Cells], count: int) -> Array:
    used = np.full(count, not cells)
    for block in cells:
        nodes = block.nodes
        if nodes.dtype.kind not in "iu" or nodes.min() < 0 or nodes.max() >= count:
            raise InputError(
                f"a cell names a point that does not exist: they are numbered from 0 to {count - 1}"
            )
        used[nodes] = True
    return used


def _scalars(fields: Mapping[str, Array], count: int) -> dict[str, Array]:
    """The fields that have one real number at each of `count` places."""
    arrays = {name: np.asarray(values) for name, values in fields.items()}
    for name, values in arrays.items():
        if values.shape[:1] != (count,):
            raise InputError(f"the field '{name}' has {values.size} values where {count} are due")
    return {
        name: values.ravel()
        for name, values in arrays.items()
        if values.size == count and values.dtype.kind in "iuf"
    }


def _temperature_field(fields: Mapping[str, Array], wanted: str | None) -> str:
    if wanted is not None and fields:
        alike = [name for name in fields if name.lower() == wanted.lower()]
        if wanted not in fields and len(alike) != 1:
            raise unknown_name("field", wanted, fields)
        return wanted if wanted in fields else alike[0]

    # Whole numbers are tags: of materials, of boundaries, of processes.
    candidates = [
        name
        for name, values in fields.items()
        if values.dtype.kind == "f" and not _BOOKKEEPING.fullmatch(name)
    ]
    candidates = [name for name in candidates if not _DERIVED.fullmatch(name)] or candidates
    if not candidates:
        raise InputError("it has no field of real scalars. Write the temperature into it")
    if len(candidates) > 1:
        raise InputError(
            f"it has the fields {', '.join(candidates)}. Name the temperature with --field"
        )
    return candidates[0]

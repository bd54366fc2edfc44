"""From all that a file holds at one time to a Result: the body's cells, and one field on them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from meshes.results.cells import CELL_TYPES, cell_type, shape_name
from meshes.results.formats.tables import require_one_step
from meshes.results.overlaps import without_copies, without_ghosts
from meshes.results.placing import placed_table
from meshes.results.polytopes import simplices_of
from meshes.results.precision import Precision
from meshes.results.result import CellBlock, Result, Split
from meshes.results.selection import Selection, temperature_field
from meshes.results.snapshot import Cells, Snapshot, concatenated, require_size
from problems.arrays import Array
from problems.errors import InputError

# Cells that are another shape in disguise, by name and size: that shape, and its nodes in turn.
_DISGUISED = {
    ("polyline", 2): ("line", [0, 1]),
    ("polygon", 3): ("triangle", [0, 1, 2]),
    ("polygon", 4): ("quad", [0, 1, 2, 3]),
    ("pixel", 4): ("quad", [0, 1, 3, 2]),
    ("voxel", 8): ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6]),
    ("pyramid", 5): ("hexahedron", [0, 1, 2, 3, 4, 4, 4, 4]),
}
_OTHER_DIMENSIONS = {"vertex": 0, "polyline": 1, "polygon": 2, "strip": 2}


def result_of(snapshot: Snapshot, name: str, selection: Selection) -> Result:
    """Return the selected field on the cells of the highest dimension. Others are boundaries."""
    snapshot = placed_table(snapshot, selection)
    axes, x = (
        tuple(snapshot.coordinates),
        np.array(list(snapshot.coordinates.values()), dtype=float),
    )
    cells = _body_cells(snapshot.cells or [])
    if x.shape[1] == 0:
        raise InputError("it has no points. Write it again")
    require_size(sum(len(block.nodes) for block in cells), x.shape[1])
    _require_valid(cells, x.shape[1])
    field, values, centred = _chosen_field(snapshot, cells, selection)
    used = _used_points(cells, x.shape[1])
    if not (np.isfinite(x) | ~used).all():
        raise InputError("a coordinate is not a finite number. Write it again")
    if cells:
        cells, values = without_copies(cells, np.where(used, x, 0), values, centred)
        used = _used_points(cells, x.shape[1])

    # A mesh generator leaves points that are in no cell, such as the centres of arcs.
    if not used.all():
        x, values, numbers = x[:, used], values if centred else values[used], np.cumsum(used) - 1
        cells = [replace(block, nodes=numbers[block.nodes]) for block in cells]
    if missing := np.ma.count_masked(values):
        raise InputError(
            f"the field '{field}' has no value for {missing} of its {len(values)} "
            f"{'cells' if centred else 'nodes'}. Write it for the whole mesh, or save only the "
            "part that was solved on"
        )
    time, values = np.inf if snapshot.steady else None, np.array(values, dtype=float)
    if not cells:
        require_one_step(snapshot, values, name)
    return _with_cells(
        Result(name, field, time, axes, x, snapshot.converted, (), values, centred), cells
    )


def _body_cells(cells: Sequence[Cells]) -> list[Cells]:
    """Return the cells of the highest dimension, in as few blocks as their types allow."""
    owned = [without_ghosts(_undisguised(block)) for block in cells if block.name != "vertex"]
    filled = [block for block in owned if len(block.nodes)]
    if owned and not filled:
        raise InputError("it has no cells of its own. Give the file that gathers all the pieces")
    highest = max((_dimension(block.name) for block in filled), default=0)

    groups: dict[tuple[str, int, int], list[Cells]] = {}
    for block in filled:
        if _dimension(block.name) == highest:
            key = (shape_name(block.name), len(block.nodes[0]), id(block.faces))
            groups.setdefault(key, []).append(block)
    return [_as_one(group) for group in groups.values()]


def _undisguised(block: Cells) -> Cells:
    key = (shape_name(block.name), len(block.nodes[0]) if len(block.nodes) else 0)
    if key not in _DISGUISED:
        return block
    name, order = _DISGUISED[key]
    return replace(block, name=name, nodes=block.nodes[:, order])


def _dimension(name: str) -> int:
    """Return a cell's dimension. An unknown shape has 3, so it is never taken for a boundary."""
    kind = CELL_TYPES.get(shape_name(name))
    return kind.dimension if kind else _OTHER_DIMENSIONS.get(shape_name(name), 3)


def _as_one(blocks: Sequence[Cells]) -> Cells:
    if len(blocks) == 1:
        return blocks[0]
    fields = concatenated([each.fields for each in blocks], (len(each.nodes) for each in blocks))
    return Cells(blocks[0].name, np.concatenate([each.nodes for each in blocks]), fields)


def _require_valid(cells: Sequence[Cells], count: int) -> None:
    for block in cells:
        nodes = block.nodes
        if not (block.faces or shape_name(block.name) == "polygon"):
            cell_type(block.name, len(nodes[0]))  # an unknown type is the better thing to report
        if nodes.dtype.kind not in "iu" or nodes.min() < 0 or nodes.max() >= count:
            raise InputError(
                f"a cell names a point that does not exist: they are numbered from 0 to {count - 1}"
            )


def _used_points(cells: Sequence[Cells], count: int) -> Array:
    used = np.full(count, not cells)
    for block in cells:
        used[block.nodes] = True
    return used


def _chosen_field(
    snapshot: Snapshot, cells: Sequence[Cells], selection: Selection
) -> tuple[str, Array, bool]:
    """Return the field's name, its values, and whether these belong to the cells."""
    sizes = [len(block.nodes) for block in cells]
    nodal = _scalars(snapshot.fields, snapshot.size)
    by_cell = concatenated([_scalars(each.fields, len(each.nodes)) for each in cells], sizes)
    fields = by_cell | nodal
    if cells and selection.values:
        fields = by_cell if selection.values == "cells" else nodal
        if not fields or selection.field in (by_cell | nodal).keys() - fields:
            raise InputError(
                f"it has no such values {'in the cells' if fields is by_cell else 'at the nodes'}. "
                "Leave out --values"
            )
    name = temperature_field(fields, selection.field)
    if name in nodal and name in by_cell and not selection.values:
        centred = _was_solved_in_cells(cells, nodal[name], by_cell[name])
    else:
        centred = fields[name] is by_cell.get(name)
    return name, by_cell[name] if centred else nodal[name], centred


def _was_solved_in_cells(cells: Sequence[Cells], nodal: Array, by_cell: Array) -> bool:
    """Tell which of two copies of a field is the solver's own, and which was interpolated.

    Finite volumes have straight cells, and their values are not the means of those at the nodes.
    """
    if any(_is_curved(block) for block in cells):
        return False
    means = np.concatenate([nodal[block.nodes].mean(axis=1, dtype=float) for block in cells])
    precision = Precision.of(np.asarray(by_cell, dtype=float))
    rounding = precision.at_least(Precision(digits=5, decimals=0)).steps(np.abs(means).max())
    return bool((np.abs(means - by_cell) > 2 * rounding).any())


def _is_curved(block: Cells) -> bool:
    linear = CELL_TYPES.get(shape_name(block.name))
    return linear is not None and block.nodes.shape[1] > linear.size


def _scalars(fields: Mapping[str, Array], count: int) -> dict[str, Array]:
    """Return the fields that have one real number at each of `count` places."""
    arrays = {name: np.asanyarray(values) for name, values in fields.items()}
    for name, values in arrays.items():
        if values.shape[:1] != (count,):
            raise InputError(f"the field '{name}' has {values.size} values where {count} are due")
    return {
        name: values.ravel()
        for name, values in arrays.items()
        if values.size == count and values.dtype.kind in "iuf"
    }


def _with_cells(result: Result, cells: Sequence[Cells]) -> Result:
    """Give a result its blocks. Polygons and polyhedra are split, which adds points."""
    x, values = result.x, result.values
    blocks, owners, signs, first = [], [], [], 0
    for block in cells:
        count = len(block.nodes)
        if block.faces or shape_name(block.name) == "polygon":
            parts = simplices_of(block, x)
            blocks.append(
                CellBlock(CELL_TYPES["tetra" if block.faces else "triangle"], parts.nodes)
            )
            x = np.hstack([x, parts.at_added_nodes(x)])
            values = values if result.centred else np.hstack([values, parts.at_added_nodes(values)])
            owners.append(first + parts.owners)
            signs.append(parts.signs)
        else:
            blocks.append(
                CellBlock(*cell_type(block.name, block.nodes.shape[1]).fitted(block.nodes, x))
            )
            owners.append(first + np.arange(count))
            signs.append(np.ones(count))
        first += count
    if x is result.x:
        return replace(result, blocks=tuple(blocks))
    split = Split(np.concatenate(owners), np.concatenate(signs), result.x.shape[1])
    return replace(result, x=x, values=values, blocks=tuple(blocks), split=split)

"""Cells that a file has more than once: as ghosts of another process, or once for each group."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from meshes.results.snapshot import Cells, Faces
from problems.arrays import Array
from problems.errors import InputError

# The fields that mark ghost cells, with the bits that count. vtkGhostType's are for a cell that
# belongs to another process, is refined, or is hidden.
_GHOST_MARKS = {"vtkGhostType": 1 | 8 | 32, "vtkGhostLevels": 255, "avtGhostZones": 255}
_SAME_PLACE = 2.0**-42  # of the largest coordinate: above round-off, and below any cell's size
_SAME_VALUE = 1e-6  # of the largest value: a few steps of single precision


def without_ghosts(block: Cells) -> Cells:
    """Return the cells that are not marked as ghosts."""
    for name, bits in _GHOST_MARKS.items():
        if name in block.fields:
            return _subset(block, block.fields[name].ravel().astype(int) & bits == 0)
    return block


def without_copies(
    cells: Sequence[Cells], x: Array, values: Array, centred: bool
) -> tuple[list[Cells], Array]:
    """Return each cell once, and the values that go with those. Raise if two copies disagree.

    Copies are recognised by where their nodes are, since each piece may number them anew.
    """
    places = _hashed(x)
    keys = np.concatenate([places[block.nodes].sum(axis=1) for block in cells])
    if np.diff(np.sort(keys)).all():
        return list(cells), values

    means = values if centred else np.ma.concatenate([values[b.nodes].mean(axis=1) for b in cells])
    # A field may be given for only one of the copies, so those that have a value come first.
    order = np.lexsort([np.ma.getmaskarray(means), keys])
    is_copy = np.diff(keys[order]) == 0
    copies, originals = order[1:][is_copy], order[:-1][is_copy]
    gaps = np.ma.filled(np.abs(means[copies] - means[originals]), 0)
    gaps[np.isnan(np.ma.filled(means[originals], 0))] = 0  # the NaN stays, and fails the check
    if not gaps.max() <= _SAME_VALUE * np.ma.masked_invalid(np.abs(means)).filled(0).max():
        raise InputError(
            f"it has cells in the same place whose values are up to {gaps.max():.2g} apart. "
            "Write one time step, and mark any ghost cells with vtkGhostType or leave them out"
        )
    is_kept = np.ones(len(keys), bool)
    is_kept[copies] = False
    by_block = np.split(is_kept, np.cumsum([len(block.nodes) for block in cells])[:-1])
    kept = [_subset(block, own) for block, own in zip(cells, by_block, strict=True) if own.any()]
    return kept, values[is_kept] if centred else values


def _hashed(x: Array) -> Array:
    """Return a 64-bit hash of each point's position."""
    step = _SAME_PLACE * np.abs(x).max() or 1
    hashes = np.ones(x.shape[1], np.uint64)
    for along in x:
        hashes = pd.util.hash_array(hashes + np.rint(along / step).astype(np.int64).view(np.uint64))
    return hashes


def _subset(block: Cells, is_kept: Array) -> Cells:
    if (faces := block.faces) is not None:
        kept, rows = is_kept[faces.cells], np.cumsum(is_kept) - 1
        faces = Faces(
            rows[faces.cells[kept]], faces.sizes[kept], faces.corners[kept.repeat(faces.sizes)]
        )
    fields = {name: values[is_kept] for name, values in block.fields.items()}
    return Cells(block.name, block.nodes[is_kept], fields, faces)

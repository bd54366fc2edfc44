"""Giving a table the coordinates that it lacks, as that of a line or of probes does."""

from dataclasses import replace

import numpy as np

from meshes.results.selection import Selection
from meshes.results.snapshot import Snapshot
from problems.errors import InputError, warn


def placed_table(table: Snapshot, selection: Selection) -> Snapshot:
    """Return the table with the selection's `place`, or with a point for each probe's column."""
    if table.cells and selection.place:
        raise InputError("it has a mesh, and so its coordinates: leave out --place")
    if twice := [name for name in selection.place if name in table.coordinates]:
        raise InputError(f"it has a column {twice[0]} of its own: leave that out of --place")
    if not table.coordinates and selection.probes:
        table = _by_probe(table, selection)
    if not (table.coordinates or selection.place):
        raise InputError(
            "it has no coordinate. Name those columns x, y, z, r or phi, or give the mesh's file. "
            "For a history, give its point like --place x=0.02, or its named probes with --at"
        )
    if not selection.place:
        return table
    rows = len(next(iter({**table.coordinates, **table.fields}.values()), ()))
    added = {name: np.full(rows, value) for name, value in selection.place.items()}
    coordinates = dict(sorted({**added, **table.coordinates}.items()))
    return replace(table, coordinates=coordinates, converted=table.converted | set(added))


def _by_probe(step: Snapshot, selection: Selection) -> Snapshot:
    """Turn one row of a history into a point for each column that a probe names."""
    columns = {name.casefold(): name for name in step.fields}
    probes = {columns.get(name.casefold()): place for name, place in selection.probes.items()}
    matched = {name: place for name, place in probes.items() if name is not None}
    if not matched and len(selection.probes) == len(columns) == 1:
        matched = dict(zip(step.fields, selection.probes.values(), strict=True))
    if not matched:
        raise InputError(
            f"none of its columns ({', '.join(step.fields)}) is named like a probe "
            f"({', '.join(selection.probes)}). Give the probes these names, in a column `name`"
        )
    if unused := [name for name in step.fields if name not in matched]:
        warn(f"these columns are named like no probe, and are not checked: {', '.join(unused)}")
    # If a restart repeated the time, its last row counts.
    values = np.array([step.fields[name][-1] for name in matched], dtype=float)
    places = list(matched.values())
    coordinates = {axis: np.array([place[axis] for place in places]) for axis in places[0]}
    return Snapshot(coordinates, {selection.field or "T": values}, converted=frozenset(coordinates))

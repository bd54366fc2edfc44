"""Results that were never written to a file."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from meshes.point_tables.labels import renamed
from meshes.point_tables.reading import table_in_memory
from meshes.results.formats.meshio_files import steps_of_meshio
from meshes.results.formats.tables import steps_of_table
from meshes.results.snapshot import Cells, Snapshot, StoredSteps, along_axes
from problems.arrays import Array
from problems.errors import InputError


def steps_of(data: Any, names: Sequence[str] | None) -> StoredSteps:
    """Return the steps of a meshio.Mesh, of columns by name, or of points, cells and fields."""
    if isinstance(data, StoredSteps):
        return data
    if hasattr(data, "point_data"):
        return steps_of_meshio(data)
    if not hasattr(data, "keys"):
        raise InputError(
            "a result must be a path, a table of columns, or a dict of points, cells and "
            f"temperature, not {type(data).__name__}"
        )
    keys = renamed([str(key) for key in data], names)
    arrays = {name: data[key] for name, key in zip(keys, data, strict=True)}
    cells, points = arrays.pop("cells", None), arrays.pop("points", None)
    stamps = [arrays[name] for name in ("t", "time") if np.ndim(arrays.get(name, [])) == 0]
    time = float(stamps[0]) if stamps else None
    columns = {
        name: np.ma.filled(array.astype(float), np.nan)
        for name, values in arrays.items()
        if (array := np.asanyarray(values)).dtype.kind in "iuf" and array.ndim
    }
    if cells is not None:
        return StoredSteps.single(_snapshot(points, cells, columns), time)
    coordinates = {} if points is None else along_axes(points)
    steps = steps_of_table(table_in_memory({**coordinates, **columns}))
    return steps if time is None else StoredSteps.single(steps.load(0), time)


def _snapshot(points: Any, cells: Any, fields: Mapping[str, Array]) -> Snapshot:
    if points is None or not isinstance(cells, Mapping):
        raise InputError('give "points" as rows of x, y, z, and "cells" like {"triangle": rows}')
    coordinates = along_axes(points)
    nodal = {name: values for name, values in fields.items() if len(values) == len(points)}
    blocks, start = [], 0
    for kind, nodes in cells.items():
        rows = slice(start, start := start + len(nodes))
        centred = {name: values[rows] for name, values in fields.items() if name not in nodal}
        blocks.append(Cells(kind, np.asarray(nodes), centred))
    for name, values in fields.items():
        if len(values) not in (len(points), start):
            raise InputError(
                f"'{name}' has {len(values)} values: give one for each of the {len(points)} "
                f"points, or for each of the {start} cells"
            )
    return Snapshot(coordinates, nodal, blocks)

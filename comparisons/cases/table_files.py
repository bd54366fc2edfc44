"""Tables that a parameter takes from a file, as `{ file = "curve.csv" }`."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from problems.errors import InputError

# The parameters that are tabulated against temperature. All others are tabulated against time.
_PROPERTIES = ("conductivity", "heat_capacity", "density", "specific_heat", "by_temperature")


def with_tables_read(value: Any, folder: Path, name: str = "") -> Any:
    """Return nested parameter data with each `{ file = … }` replaced by that file's rows."""
    if isinstance(value, Mapping) and name and "file" in value:
        try:
            return _rows(value, folder, "T" if name.endswith(_PROPERTIES) else "t")
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    if isinstance(value, Mapping):
        return {
            key: with_tables_read(item, folder, _dotted(name, key)) for key, item in value.items()
        }
    if isinstance(value, list | tuple) and any(isinstance(item, Mapping) for item in value):
        return [with_tables_read(item, folder, _dotted(name, n)) for n, item in enumerate(value)]
    return value


def _dotted(name: str, key: object) -> str:
    return f"{name}.{key}" if name else str(key)


def _rows(entry: Mapping[str, Any], folder: Path, variable: str) -> list[list[float | str]]:
    from meshes.point_tables.curves import read_curve

    if len(entry) > 1 or not isinstance(entry["file"], str | PathLike):
        raise InputError('write a table\'s file as { file = "curve.csv" }, with no other key')
    return read_curve(folder / entry["file"], variable)

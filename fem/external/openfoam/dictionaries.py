"""The syntax of OpenFOAM's files."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from textwrap import indent
from typing import Any

from problems.arrays import Array


def write_file(path: Path, content: Mapping[str, Any] | str, kind: str = "dictionary") -> None:
    """Write a dictionary, or a list that is text already, under the header of its class."""
    header = {"FoamFile": {"version": "2.0", "format": "ascii", "class": kind, "object": path.name}}
    body = content if isinstance(content, str) else dictionary(content)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"{dictionary(header)}\n{body}", encoding="ascii")


def dictionary(entries: Mapping[str, Any]) -> str:
    return "".join(
        f"{key}\n{{\n{indent(dictionary(value), '    ')}}}\n"
        if isinstance(value, Mapping)
        else f"{key:15} {value};\n"
        for key, value in entries.items()
    )


def list_of(items: Iterable[object]) -> str:
    lines = list(map(str, items))
    return "\n".join([str(len(lines)), "(", *lines, ")"])


def bracketed(numbers: Iterable[object]) -> str:
    return f"({' '.join(map(str, numbers))})"


def field(values: Array) -> str:
    """Return the values of cells or faces, or just one if they are all the same."""
    if (values == values[0]).all():
        return f"uniform {values[0]}"
    return f"nonuniform List<scalar> {list_of(values)}"

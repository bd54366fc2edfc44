"""The syntax of OpenFOAM's files."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from textwrap import indent
from typing import Any

import numpy as np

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
    """Return the values of the cells, or just one if they are all the same."""
    if (values == values[0]).all():
        return f"uniform {values[0]}"
    return f"nonuniform List<scalar> {list_of(values)}"


def vectors_on_patches(path: Path) -> dict[str, Array]:
    """Read the values of a vector field on each patch, of shape (face, 3) or (1, 3) if uniform."""
    _, _, boundary = path.read_text(errors="replace").partition("boundaryField")
    patches = re.findall(r"(\S+)\s*\{([^{}]*)\}", boundary)
    return {
        name: np.array([each.split() for each in re.findall(r"\(([^()]*)\)", entries)], dtype=float)
        for name, entries in patches
    }

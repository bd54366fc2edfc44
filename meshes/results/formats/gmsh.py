"""Gmsh's files. meshio reads their meshes, but takes no notice of a field's time or node tags."""

import re
from pathlib import Path

from meshes.results.formats.meshio_files import grid_in
from meshes.results.grid import Grid, Steps
from problems.errors import InputError

_FIELD = re.compile(rb"\$(NodeData|ElementData)\s.*?\$End\1\s*", re.DOTALL)
# The field's quoted names come first, then its real tags, of which the first is the time.
_TIME = re.compile(rb'\$\w+\s+\d+\s+(?:"[^"]*"\s+)*[1-9]\s+(\S+)')
_TEXT_FORMAT = re.compile(rb"\$MeshFormat\s+(\S+)\s+0\s")


def read_gmsh(path: Path) -> Steps:
    text = path.read_bytes()
    if not text.startswith((b"$MeshFormat", b"$Comments")):  # Fluent has the same suffix
        raise InputError("it is not a Gmsh file, and so holds no temperature. Give the results")
    times = sorted({_time(section) for section in _FIELD.finditer(text)})

    def load(index: int) -> Grid:
        """meshio lets each step overwrite the one before, so it is shown only the wanted one."""
        kept = _FIELD.sub(
            lambda section: _in_order(section, text) if _time(section) == times[index] else b"",
            text,
        )
        return grid_in(kept, "step.msh", "gmsh")

    # The format demands a time, so a lone 0 says nothing.
    return Steps([] if times == [0] else times, load)


def _time(section: re.Match[bytes]) -> float:
    stamp = _TIME.match(section[0])
    return float(stamp[1]) if stamp else 0.0


def _in_order(section: re.Match[bytes], text: bytes) -> bytes:
    """The field with its rows in the order in which the file lists the nodes, or the elements."""
    version = _TEXT_FORMAT.search(text, endpos=10_000)
    if version is None:  # meshio itself refuses binary rows that are out of order
        return section[0]
    lines = section[0].strip().splitlines()
    start = 1
    for _ in ("names", "real tags", "integer tags"):
        start += 1 + int(lines[start])
    rows = {int(row.split(None, 1)[0]): row for row in lines[start:-1]}
    kind = "Nodes" if section[1] == b"NodeData" else "Elements"
    tags = _tags(text, kind, version[1])
    if missing := sum(tag not in rows for tag in tags):
        raise InputError(
            f"a field has no value for {missing} of its {len(tags)} {kind.lower()}. Save only the "
            "part of the mesh that was solved on"
        )
    return b"\n".join([*lines[:start], *(rows[tag] for tag in tags), lines[-1], b""])


def _tags(text: bytes, kind: str, version: bytes) -> list[int]:
    """Those of the section "Nodes" or "Elements". From version 4 on, it is made of blocks."""
    section = text[text.index(f"${kind}".encode()) : text.index(f"$End{kind}".encode())]
    rows = section.strip().splitlines()[2:]
    if not version.startswith(b"2"):
        # In 4.1 the tags of a block of nodes are followed by as many rows of coordinates.
        lines_each = 2 if kind == "Nodes" and version == b"4.1" else 1
        blocks, rows, start = rows, [], 0
        while start < len(blocks):
            count = abs(int(blocks[start].split()[-1]))
            rows += blocks[start + 1 : start + 1 + count]
            start += 1 + lines_each * count
    return [int(row.split(None, 1)[0]) for row in rows]

"""The nodes, elements, sets and surfaces of an Abaqus or CalculiX input file.

meshio's reader knows neither the heat-transfer elements nor *SURFACE.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from meshes.cases.body.groups import GroupedCells
from problems.errors import InputError
from problems.text import decode, read_bytes

_SHAPES = {
    1: {2: "line", 3: "line"},
    2: {3: "triangle", 6: "triangle", 4: "quad", 8: "quad", 9: "quad"},
    3: {4: "tetra", 10: "tetra", 5: "pyramid", 6: "wedge", 15: "wedge"}
    | dict.fromkeys((8, 20, 27), "hexahedron"),
}
# The corners on the faces S1, S2 and so on.
_FACES = {
    "triangle": "01 12 20",
    "quad": "01 12 23 30",
    "tetra": "012 031 132 230",
    "pyramid": "0123 041 142 243 340",
    "wedge": "012 345 0143 1254 2035",
    "hexahedron": "0123 4567 0154 1265 2376 3047",
}
_MOST_INCLUDES = 5  # inside one another


def read_abaqus(path: Path, most_megabytes: int) -> GroupedCells:
    """Read a file with one part. Its element sets, node sets and surfaces become groups."""
    nodes: dict[int, list[float]] = {}
    elements: dict[int, tuple[str, list[int]]] = {}
    sets: dict[str, dict[str, list[int]]] = {"nset": defaultdict(list), "elset": defaultdict(list)}
    faces: dict[str, list[tuple[str, list[int]]]] = defaultdict(list)

    def members(kind: str, word: str) -> list[int]:
        return [int(word)] if word.isdecimal() else dict(sets[kind])[word.rpartition(".")[2]]

    instances = 0
    for keyword, options, rows in _sections(_lines(path, most_megabytes, _MOST_INCLUDES)):
        instances += keyword == "instance"
        if instances > 1 or (keyword in ("instance", "system") and rows):
            raise InputError("it has several parts, or moves one: write it with no parts")
        if keyword == "node":
            nodes |= {int(row[0]): [*map(float, row[1:4]), 0, 0][:3] for row in rows}
            sets["nset"][options.get("nset", "")] += [int(row[0]) for row in rows]
        elif keyword == "element":
            shape, size = _element_type(options["type"])
            if rows and len(rows[0]) > size + 1:  # Gmsh calls a wedge of 18 nodes C3D6
                size = len(rows[0]) + len(rows[1]) - 1
            table = np.array([word for row in rows for word in row], int).reshape(-1, size + 1)
            table = table[:, [0, 1, -1]] if shape == "line" else table
            elements |= {number: (shape, own) for number, *own in table.tolist()}
            sets["elset"][options.get("elset", "")] += table[:, 0].tolist()
        elif keyword in sets and "generate" in options:
            for first, last, step in ([*map(int, row), 1][:3] for row in rows):
                known = nodes if keyword == "nset" else elements
                sets[keyword][options[keyword]] += range(first, min(last, max(known)) + 1, step)
        elif keyword in sets:
            listed = [each for row in rows for word in row for each in members(keyword, word)]
            sets[keyword][options[keyword]] += listed
        elif keyword == "surface" and options.get("type") == "node":
            sets["nset"][options["name"]] += [n for row in rows for n in members("nset", row[0])]
        elif keyword == "surface":
            for word, side in rows:
                for shape, own in (elements[number] for number in members("elset", word)):
                    face = [own[int(n)] for n in _FACES[shape].split()[int(side[1:]) - 1]]
                    faces[options["name"]].append((_SHAPES[1 + (len(face) > 2)][len(face)], face))

    index = {number: row for row, number in enumerate(nodes)}
    found = GroupedCells(np.array(list(nodes.values())).T)
    for name, numbers in sets["elset"].items():
        for number in set(numbers) - elements.keys():
            raise InputError(
                f"the set {name} has the element {number}, which the file lacks. Gmsh leaves "
                "pyramids out of this format: save the mesh as .msh"
            )
    groups = {name: [elements[n] for n in numbers] for name, numbers in sets["elset"].items()}
    for name, cells in (*groups.items(), *faces.items()):
        by_type = defaultdict(list)
        for shape, own in cells:
            by_type[shape, len(own)].append([index[node] for node in own])
        for (shape, _), listed_nodes in by_type.items():
            found.add(name, shape, np.array(listed_nodes))
    for name, numbers in sets["nset"].items():
        found.add(name, "vertex", np.array([index[n] for n in numbers], int)[:, None])
    return found


def _lines(path: Path, most_megabytes: int, includes: int) -> Iterator[str]:
    for line in decode(read_bytes(path, "mesh", most_megabytes), path).splitlines():
        if includes and (
            other := re.match(r'\s*\*include\s*,\s*input\s*=[\s"]*([^"]+)', line, re.I)
        ):
            yield from _lines(path.parent / other[1].strip(), most_megabytes, includes - 1)
        elif line.strip() and not line.lstrip().startswith("**"):
            yield line.strip().lower()


def _sections(lines: Iterator[str]) -> list[tuple[str, dict[str, str], list[list[str]]]]:
    """Return each keyword with its options and its rows of words."""
    sections: list[tuple[str, dict[str, str], list[list[str]]]] = [("", {}, [])]
    for line in lines:
        words = [word.strip(' \t"') for word in line.rstrip(",").split(",")]
        if line.startswith("*"):
            pairs = (word.partition("=") for word in words[1:])
            options = {key.strip(): value.strip(' "') for key, _, value in pairs}
            sections.append((words[0][1:].strip(), options, []))
        else:
            sections[-1][2].append(words)
    return sections


def _element_type(name: str) -> tuple[str, int]:
    """Return the shape and the number of nodes of a type such as dc3d10, cax8r or t3d2."""
    match = re.fullmatch(r"[a-z]+(?:\dd)?(\d+)(?:[a-z]+\d?)?", name)
    dimension = 3 if "c3d" in name else 1 if re.match(r"t\dd|dc1d", name) else 2
    if not match or int(match[1]) not in _SHAPES[dimension]:
        raise InputError(f"elements of the type {name.upper()} cannot be used: use solid ones")
    return _SHAPES[dimension][int(match[1])], int(match[1])

"""Meshes with named boundaries and materials, in the formats that other solvers read."""

import io
from collections.abc import Callable, Mapping, Sequence
from contextlib import redirect_stderr
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import skfem
from skfem import refdom

from meshes.results.cells import CELL_TYPES, CellType, cell_type
from meshes.results.result import CellBlock, Split
from meshes.xdmf_writing import write_xdmf
from problems.arrays import Array
from problems.errors import InputError

# A shape's name, that of its facets, and its elements of degree 1 and 2.
_SHAPES = {
    refdom.RefLine: ("line", "vertex", skfem.ElementLineP1, skfem.ElementLineP2),
    refdom.RefTri: ("triangle", "line", skfem.ElementTriP1, skfem.ElementTriP2),
    refdom.RefQuad: ("quad", "line", skfem.ElementQuad1, skfem.ElementQuad2),
    refdom.RefTet: ("tetra", "triangle", skfem.ElementTetP1, skfem.ElementTetP2),
    refdom.RefHex: ("hexahedron", "quad", skfem.ElementHex1, skfem.ElementHex2),
}
# Abaqus has no full quadratic brick or quadrilateral: the serendipity cell's nodes come first.
# Every reader of the format knows these element types. Not all know the heat-transfer ones.
_ABAQUS = {
    **{"line": ("T2D2", [0, 1]), "line3": ("T2D3", [0, 2, 1])},
    **{"triangle": ("CPS3", range(3)), "triangle6": ("CPE6", range(6))},
    **{"quad": ("CPS4", range(4)), "quad9": ("S8R", range(8))},
    **{"tetra": ("C3D4", range(4)), "tetra10": ("C3D10", range(10))},
    **{"hexahedron": ("C3D8", range(8)), "hexahedron27": ("C3D20", range(20))},
}


@dataclass(frozen=True)
class NamedMesh:
    """A mesh as plain arrays. Its nodes have the numbers of scikit-fem's Lagrange unknowns."""

    x: Array  # (dimension, node)
    cells: CellBlock
    materials: Mapping[str, Array]  # the numbers of their cells
    facet_type: str
    boundaries: Mapping[str, Array]  # the nodes of their facets, of shape (facet, node)

    @classmethod
    def of(cls, mesh: skfem.Mesh, degree: int) -> "NamedMesh":
        """Convert a scikit-fem mesh to cells of degree 1 or 2."""
        shape, facet_shape, *elements = _SHAPES[mesh.refdom]
        element = elements[degree - 1]()
        basis = skfem.CellBasis(mesh, element, intorder=1)
        kind = cell_type(shape, len(element.doflocs))
        nodes = basis.element_dofs[np.argsort(kind.nodes_at(element.doflocs))].T

        facet = None if shape == "line" else _full(facet_shape, degree)
        boundaries = {
            name: _facet_nodes(mesh, np.asarray(facets), kind, nodes, facet)
            for name, facets in (mesh.boundaries or {}).items()
        }
        materials = dict(mesh.subdomains or {})
        named = np.concatenate([np.zeros(0, dtype=int), *materials.values()])
        if len(rest := np.setdiff1d(np.arange(len(nodes)), named)):
            materials["body"] = rest
        cells = CellBlock(kind, _right_handed(kind, nodes, basis.doflocs))
        return cls(basis.doflocs, cells, materials, facet.name if facet else "vertex", boundaries)

    @property
    def tags(self) -> dict[tuple[str, str], int]:
        """Return a number for each ("material", name) and each ("boundary", name), from 1."""
        groups = [("material", name) for name in self.materials]
        groups += [("boundary", name) for name in self.boundaries]
        return {group: number for number, group in enumerate(groups, start=1)}

    @property
    def cell_tags(self) -> Array:
        tags = np.zeros(len(self.cells.nodes), dtype=np.int32)
        for name, cells in self.materials.items():
            tags[cells] = self.tags["material", name]
        return tags

    def blocks(self) -> list[tuple[str, Array, Array]]:
        """Return the type, nodes and tags of the cells, and then of the facets if there are any."""
        blocks = [(self.cells.kind.name, self.cells.nodes, self.cell_tags)]
        if self.boundaries:
            tags = [self.tags["boundary", name] for name in self.boundaries]
            facets = list(self.boundaries.values())
            facet_tags = np.repeat(tags, list(map(len, facets))).astype(np.int32)
            blocks.append((self.facet_type, np.concatenate(facets), facet_tags))
        return blocks


def require_degree(degree: int) -> None:
    """Raise InputError unless a NamedMesh can have cells of this degree."""
    if degree not in (1, 2):
        raise InputError(f"degree must be 1 or 2, not {degree}")


def writer_for(path: Path) -> Callable[[Path, NamedMesh], None]:
    """Return the function that writes the format of this file name."""
    writers = {".msh": _write_gmsh, ".xdmf": _write_xdmf, ".vtu": _write_vtu, ".inp": _write_abaqus}
    if path.suffix.lower() not in writers:
        raise InputError(
            f"cannot tell a mesh format from the name '{path.name}'. End it in .msh (Gmsh), .xdmf, "
            ".vtu or .inp (Abaqus)"
        )
    return writers[path.suffix.lower()]


def companions_of(path: Path) -> list[Path]:
    """Return the further files that a mesh of this name needs."""
    if path.suffix.lower() != ".xdmf":
        return []
    boundaries = _boundaries_file(path)
    return [path.with_suffix(".h5"), boundaries, boundaries.with_suffix(".h5")]


def write_vtu(
    path: Path,
    x: Array,
    blocks: Sequence[CellBlock],
    fields: Mapping[str, Array],
    *,
    centred: bool = False,
    split: Split | None = None,
) -> None:
    """Write fields at the points or in the cells. With no cells, each point is shown by itself."""
    cells = []
    for block in blocks:
        shown = block.kind if block.kind.degree <= 2 else block.kind.linear
        cells.append((shown.name, block.nodes[:, : shown.size]))
    data: dict[str, Any] = {"point_data": dict(fields)}
    if centred:
        rows = slice(None) if split is None else split.owners
        ends = np.cumsum([len(block.nodes) for block in blocks])[:-1]
        data = {"cell_data": {name: np.split(each[rows], ends) for name, each in fields.items()}}
    _write(path, "vtu", _in_3d(x), cells or [("vertex", np.arange(x.shape[1])[:, None])], **data)


def _write_gmsh(path: Path, mesh: NamedMesh) -> None:
    """Write version 2.2 as text, which more programs read than any other."""
    blocks = mesh.blocks()
    tags = [tags for *_, tags in blocks]
    names = {
        name: np.array([tag, len(mesh.x) - (role == "boundary")])
        for (role, name), tag in mesh.tags.items()
    }
    data = {"cell_data": {"gmsh:physical": tags, "gmsh:geometrical": tags}, "field_data": names}
    _write(path, "gmsh22", _in_3d(mesh.x), [b[:2] for b in blocks], {"binary": False}, **data)


def _write_vtu(path: Path, mesh: NamedMesh) -> None:
    blocks = mesh.blocks()
    fields = _tag_fields(mesh, [tags for *_, tags in blocks])
    _write(path, "vtu", _in_3d(mesh.x), [block[:2] for block in blocks], cell_data=fields)


def _write_xdmf(path: Path, mesh: NamedMesh) -> None:
    """Write the cells and the facets to separate files: few solvers read a mixed topology."""
    points = _in_3d(mesh.x)[:, : max(len(mesh.x), 2)]
    paths = path, _boundaries_file(path)
    for file, (kind, nodes, tags) in zip(paths, mesh.blocks(), strict=False):
        fields = {name: values for name, [values] in _tag_fields(mesh, [tags]).items()}
        write_xdmf(file, points, kind, nodes, fields)


def _boundaries_file(path: Path) -> Path:
    return path.with_stem(f"{path.stem}-boundaries")


def _tag_fields(mesh: NamedMesh, tags_by_block: list[Array]) -> dict[str, list[Array]]:
    """Return the tags, and for each name a field that is 1 on its cells.

    That stands in for named groups, which VTU and XDMF lack.
    """
    fields = {"tag": tags_by_block}
    for (_, name), tag in mesh.tags.items():
        if any(tag in tags for tags in tags_by_block):
            fields[name] = [(tags == tag).astype(np.int32) for tags in tags_by_block]
    return fields


def _write_abaqus(path: Path, mesh: NamedMesh) -> None:
    element, kept = _ABAQUS[mesh.cells.kind.name]
    cells = mesh.cells.nodes[:, list(kept)]
    used = np.unique(cells)
    points = _in_3d(mesh.x)[:, : max(len(mesh.x), 2)]

    def rows(numbers: Array) -> list[str]:
        """Format numbers, counted from 1 and at most 16 to a line."""
        words = list(map(str, numbers + 1))
        return [", ".join(words[start : start + 16]) for start in range(0, len(words), 16)]

    lines = ["*HEADING", "A mesh written by heatproof, in metres", "*NODE"]
    # A number may have 20 characters at most.
    lines += [f"{node + 1}, " + ", ".join(f"{c:.13e}" for c in points[node]) for node in used]
    lines.append(f"*ELEMENT, TYPE={element}")
    lines += [",\n".join(rows(np.array([number, *nodes]))) for number, nodes in enumerate(cells)]
    for name, numbers in mesh.materials.items():
        lines += [f"*ELSET, ELSET={name}", *rows(numbers)]
    for name, facets in mesh.boundaries.items():
        lines += [f"*NSET, NSET={name}", *rows(np.intersect1d(facets, used))]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _write(
    path: Path, style: str, points: Array, cells: Any, options: Any = None, **data: Any
) -> None:
    import meshio

    meshio._mesh.topological_dimension.setdefault("wedge15", 3)  # missing from its tables
    with redirect_stderr(io.StringIO()):
        meshio.write(path, meshio.Mesh(points, cells, **data), style, **options or {})


def _in_3d(x: Array) -> Array:
    return np.pad(x.T, ((0, 0), (0, 3 - len(x))))


def _full(shape: str, degree: int) -> CellType:
    return CellType(CELL_TYPES[shape].shape, degree)


def _facet_nodes(
    mesh: skfem.Mesh, facets: Array, kind: CellType, nodes: Array, facet: CellType | None
) -> Array:
    """Return each facet's nodes, picked from those of a cell that it bounds."""
    owners = mesh.f2t[0, facets]
    sides = (mesh.t2f[:, owners] == facets).argmax(axis=0)
    among_corners = np.ones((1, 1)) if facet is None else facet.linear.values(facet.nodes)
    on_side = [kind.nodes_at(among_corners @ mesh.refdom.p.T[side]) for side in mesh.refdom.facets]
    return nodes[owners[:, None], np.array(on_side)[sides]]


def _right_handed(kind: CellType, nodes: Array, x: Array) -> Array:
    """Mirror the cells of negative volume, which scikit-fem allows and most solvers refuse."""
    centre = kind.nodes.mean(axis=0, keepdims=True)
    jacobian = np.einsum("acn,rn->car", x[:, nodes], kind.slopes(centre)[:, 0])
    mirrored = 1 - kind.nodes if kind.dimension == 1 else kind.nodes[:, [1, 0, 2][: kind.dimension]]
    return np.where(np.linalg.det(jacobian)[:, None] < 0, nodes[:, kind.nodes_at(mirrored)], nodes)

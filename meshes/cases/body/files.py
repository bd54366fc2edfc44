"""The body in a Gmsh or Abaqus file."""

import io
from collections import defaultdict
from contextlib import redirect_stderr
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from meshes.cases.body.abaqus import read_abaqus
from meshes.cases.body.boxes import SAME_PLACE
from meshes.cases.body.cells import CoarseCells, set_keys
from meshes.cases.body.groups import GroupedCells
from problems.arrays import Array
from problems.cases.body import BodyStatement
from problems.errors import InputError
from problems.text import read_bytes
from problems.units import converted

_MOST_MEGABYTES = 100


def read_mesh_file(body: BodyStatement) -> tuple[GroupedCells, list[CoarseCells]]:
    """Return the file's groups, in metres, and the cells of the body with their materials."""
    path = Path(str(body.mesh))
    try:
        file = _read(path)
        dimension = file.dimension
        if dimension < 2:
            raise InputError("it has no 2-D or 3-D cells. In Gmsh, put them in a physical group")
        if not np.isfinite(file.x).all():
            raise InputError("a coordinate is not a finite number")
        if np.ptp(file.x[dimension:], axis=1).sum() > SAME_PLACE * np.ptp(file.x, axis=1).max():
            raise InputError(
                "its cells are 2-D, and do not lie in a plane z = constant. Turn the mesh, or if "
                "the body is 3-D, mesh its volume and put that in a group"
            )
        file.x = converted(file.x[:dimension], body.length_unit or "m", "m")
        for contact in body.contacts:
            _join(file, *contact.between)
        return file, _with_materials(file, list(body.materials))
    except InputError as error:
        raise InputError(f"mesh {path.name}: {error}") from None


def _read(path: Path) -> GroupedCells:
    try:
        if path.suffix.lower() == ".inp":
            return read_abaqus(path, _MOST_MEGABYTES)
        if path.suffix.lower() == ".msh":
            return _read_gmsh(path)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file makes a reader fail in many ways
        raise InputError(f"it is damaged or incomplete ({error!r:.80}): save it again") from error
    raise InputError("give a Gmsh file (.msh) or an Abaqus file (.inp)")


def _read_gmsh(path: Path) -> GroupedCells:
    import meshio

    read_bytes(path, "mesh", _MOST_MEGABYTES)  # for its checks, and to list the file as an input
    for missing in ("wedge15", "pyramid13"):  # from meshio's tables
        meshio._mesh.topological_dimension.setdefault(missing, 3)
    with redirect_stderr(io.StringIO()):
        mesh = meshio.gmsh.read(path)
    file = GroupedCells(mesh.points.T)
    names = {(dimension, tag): name for name, (tag, dimension) in mesh.field_data.items()}
    for number, block in enumerate(mesh.cells):
        file.add("", block.type, block.data)
        # Version 2 has only the tags. In version 4 they miss a cell's second group.
        for tags in mesh.cell_data.get("gmsh:physical", [])[number : number + 1]:
            for tag in np.unique(tags[tags > 0]):
                file.add(names.get((block.dim, tag), str(tag)), block.type, block.data[tags == tag])
        for name in mesh.cell_sets.keys() & mesh.field_data.keys():
            if len(chosen := mesh.cell_sets[name][number]):
                file.add(name, block.type, block.data[chosen])
    return file


def _join(file: GroupedCells, *materials: str) -> None:
    """Merge the nodes that two materials have in one place. Their contact parts them again."""
    near, far = (
        np.unique([n for group, _, nodes in file.blocks if group == name for n in nodes.ravel()])
        for name in materials
    )
    if len(near) and len(far):
        distance, nearest = KDTree(file.x.T[near]).query(file.x.T[far])
        is_twin = distance <= SAME_PLACE * np.ptp(file.x, axis=1).max()
        merged = np.arange(file.x.shape[1])
        merged[far[is_twin]] = near[nearest[is_twin]]
        file.blocks = [(group, kind, merged[nodes]) for group, kind, nodes in file.blocks]
        file.node_sets = {name: merged[nodes].tolist() for name, nodes in file.node_sets.items()}


def _with_materials(file: GroupedCells, materials: list[str]) -> list[CoarseCells]:
    by_kind = defaultdict(list)
    for _, kind, nodes in file.blocks:
        if kind.dimension == file.dimension:
            by_kind[kind].append(nodes)
    blocks = []
    for kind, parts in by_kind.items():
        nodes = np.vstack(parts)
        keys, first = np.unique(set_keys(nodes[:, : kind.linear.size]), return_index=True)
        keys, nodes = keys[np.argsort(first)], nodes[np.sort(first)]
        numbers = np.full(len(keys), -1)
        for number, name in enumerate(materials):
            numbers[np.isin(keys, file.keys(name, file.dimension))] = number
        if (numbers < 0).any():
            raise InputError(
                f"{(numbers < 0).sum():,} cells have no material: give each of their groups one. "
                f"The groups of cells are: {', '.join(file.names(file.dimension))}"
            )
        blocks.append(CoarseCells(*kind.fitted(nodes, file.x), numbers))
        _require_volume(file.x, blocks[-1])
    return blocks


def _require_volume(x: Array, block: CoarseCells) -> None:
    cells = block.as_polynomial
    slopes = cells.kind.quadrature_slopes.transpose(1, 2, 0)
    volumes = np.linalg.det(x[:, cells.nodes].swapaxes(0, 1)[:, None] @ slopes)
    repeats = (np.diff(np.sort(block.corners), axis=1) == 0).any(axis=1)
    if (is_bad := repeats | (volumes.min(axis=1) * volumes.max(axis=1) <= 0)).any():
        place = ", ".join(f"{each:.6g}" for each in x[:, block.nodes[is_bad.argmax(), 0]])
        raise InputError(
            f"the cell at ({place}) m is flat, folded or collapsed: mesh the body again"
        )

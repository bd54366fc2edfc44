"""Every case's mesh, in every format, read back by meshio."""

import subprocess
import sys
from functools import cache
from pathlib import Path

import meshio
import numpy as np
import pytest
import skfem

import heatproof
from comparisons.cases.catalogue import NAMES, built_in
from meshes.results.cells import CELL_TYPES


@cache
def original(name, degree):
    case = built_in(name)
    return case.mesh_at(case.problem(), 0, degree)


def centres(points, cells, shape):
    """Of the cells' corners, in an order that does not depend on the cells'."""
    corners = CELL_TYPES[shape].linear.size if shape != "vertex" else 1
    return in_order(points[cells[:, :corners]].mean(axis=1))


def in_order(points):
    padded = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))
    return np.sort(padded @ [1, np.e, np.pi])


def named_cells(path):
    """The points, type and nodes of the cells that bear each name."""
    found = {}
    for file in path.parent.glob(f"mesh*{path.suffix}"):
        mesh = meshio.read(file, "gmsh" if path.suffix == ".msh" else None)
        for index, block in enumerate(mesh.cells):
            data = {name: values[index] for name, values in mesh.cell_data.items()}
            if path.suffix == ".msh":
                groups = {
                    n: data["gmsh:physical"] == tag for n, (tag, _) in mesh.field_data.items()
                }
            elif path.suffix == ".inp":
                if block.type == "line3":  # Abaqus has the middle node in the middle
                    block.data[:] = block.data[:, [0, 2, 1]]
                groups = {name: numbers[index] for name, numbers in mesh.cell_sets.items()}
            else:
                groups = {name: values == 1 for name, values in data.items() if name != "tag"}
            for name, chosen in groups.items():
                if len(block.data[chosen]):
                    assert name not in found
                    found[name] = mesh.points, block.data[chosen], block.type
    return found


@pytest.mark.parametrize("suffix", [".msh", ".xdmf", ".vtu", ".inp"])
@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("name", NAMES)
def test_a_mesh_reads_back_with_its_names_in_their_places(name, degree, suffix, tmp_path):
    path, mesh = tmp_path / f"mesh{suffix}", original(name, degree)
    table = heatproof.write_mesh(name, path, degree=degree).set_index("name")
    groups, close = named_cells(path), {"atol": 1e-11 * np.abs(mesh.p).max()}
    assert table.index.is_unique
    assert mesh.boundaries

    materials = table.index[table["kind"] == "material"]
    assert table["cells"][materials].sum() == mesh.nelements
    for material in materials:
        cells = mesh.t[:, (mesh.subdomains or {}).get(material, slice(None))]
        expected = in_order(mesh.p[:, cells].mean(axis=1).T)
        np.testing.assert_allclose(centres(*groups[material]), expected, **close)
        assert CELL_TYPES[groups[material][2]].degree == degree

    for boundary, facets in mesh.boundaries.items():
        corners = mesh.facets[:, facets]
        if suffix == ".inp":
            read = meshio.read(path)
            nodes = in_order(read.points[read.point_sets[boundary]])
            expected = in_order(mesh.p[:, np.unique(corners)].T)
            assert np.abs(nodes[:, None] - expected).min(axis=0).max() < close["atol"]
            assert degree == 2 or len(nodes) == len(expected)
        else:
            expected = in_order(mesh.p[:, corners].mean(axis=1).T)
            np.testing.assert_allclose(centres(*groups[boundary]), expected, **close)


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("name", NAMES)
def test_the_cells_are_right_handed_and_fill_the_same_volume(name, degree, tmp_path):
    heatproof.write_mesh(name, path := tmp_path / "mesh.vtu", degree=degree)
    read, mesh = meshio.read(path), original(name, degree)
    kind = CELL_TYPES[read.cells[0].type]
    places, weights = kind.quadrature
    x = read.points[read.cells[0].data, : kind.dimension]
    determinants = np.linalg.det(np.einsum("cna,rpn->cpar", x, kind.slopes(places)))
    assert determinants.min() > 0
    volume = skfem.CellBasis(mesh, mesh.elem(), intorder=4).dx.sum()
    assert (determinants @ weights).sum() == pytest.approx(volume, rel=1e-6)


def test_quadratic_boundaries_lie_on_the_curved_surface(cli):
    arguments = ["--set", "outer_radius=1600 mm", "--level", 1, "--degree", 2, "--format", "csv"]
    table = cli("mesh", "shell", "-o", "mesh.msh", *arguments).table
    assert table["name"].tolist() == ["body", "inner", "outer", "start", "end"]
    points, nodes, kind = named_cells(Path("mesh.msh"))["outer"]
    assert kind == "line3"
    np.testing.assert_allclose(np.linalg.norm(points[nodes], axis=2), 1.6)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-o", "mesh.stl"], "End it in .msh"),
        (["-o", "mesh.msh", "--degree", 3], "1 or 2"),
        (["-o", "mesh.msh", "--level", -1], "level must be from 0"),
        (["-o", "mesh.msh", "--level", 99], "4,000,000 cells at most"),
    ],
)
def test_bad_input_writes_nothing(refuses, arguments, words):
    refuses(["mesh", "shell", *arguments], words)
    assert not list(Path().iterdir())


def test_the_limit_on_cells_follows_how_the_mesh_really_grows(refuses):
    # The laser's mesh grows eightfold in two levels, from 177,984 cells at level 5.
    refuses(["mesh", "laser", "-o", "mesh.msh", "--level", 9], "from 0 to 8")


@pytest.mark.parametrize("suffix", [".xdmf", ".msh"])
def test_a_write_that_fails_leaves_nothing(tmp_path, suffix):
    resource = pytest.importorskip("resource")
    finished = subprocess.run(
        [sys.executable, "-B", "-m", "heatproof", "mesh", "shell", "-o", tmp_path / f"m{suffix}"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
        capture_output=True,
    )
    assert (finished.returncode, len(finished.stderr.splitlines())) == (2, 1), finished.stderr
    assert not list(tmp_path.iterdir())

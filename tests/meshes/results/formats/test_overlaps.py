"""Pieces, groups and zones that overlap count each cell once."""

from pathlib import Path

import numpy as np
import pytest

import heatproof
from meshes.results.integration import volumes_and_centroids
from meshes.results.reading import read_result
from problems.errors import InputError

REPORTED = Path(__file__).parents[3] / "solver-output" / "reported"
SQUARE = np.array([[0, 0], [1, 0], [1, 1], [0, 1.0]])


@pytest.mark.parametrize(
    "pattern",
    [
        "ghost-cells-in-pieces/*.pvti",
        "gmsh-element-in-two-groups/*.msh",
        "tecplot-zones-share-nodes/*.dat",
    ],
)
def test_x_plus_2y_has_its_mean_and_its_maximum(cli, pattern):
    table = cli("estimate", *REPORTED.glob(pattern), "--format", "csv").table
    values = table.set_index("quantity")["value"]
    assert (values["mean"], values["max"]) == pytest.approx((1.5, 3), abs=1e-6)


def write_piece(path, low, high, owned, mark, halo):
    """Write the cells from x = low to high of a strip, with T = x + 2y on those that it owns."""
    import vtkmodules.vtkIOXML as xml
    from vtkmodules.util.numpy_support import numpy_to_vtk
    from vtkmodules.vtkCommonDataModel import vtkImageData
    from vtkmodules.vtkFiltersCore import vtkAppendFilter
    from vtkmodules.vtkFiltersGeneral import vtkImageDataToPointSet

    data = vtkImageData()
    data.SetExtent(low, high, 0, 1, 0, 0)
    x, y = (each.ravel() for each in np.meshgrid(np.arange(low, high + 1.0), [0, 1]))
    is_own = (owned[0] <= x) & (x <= owned[1])
    temperature = numpy_to_vtk(x + 2 * y + halo * ~is_own, deep=True)
    temperature.SetName("T")
    data.GetPointData().AddArray(temperature)
    if mark:
        left = np.arange(low, high)
        ghosts = numpy_to_vtk(((left < owned[0]) | (left >= owned[1])).astype("u1"), deep=True)
        ghosts.SetName(mark)
        data.GetCellData().AddArray(ghosts)
    if path.suffix != ".vti":
        converter = vtkImageDataToPointSet() if path.suffix == ".vts" else vtkAppendFilter()
        converter.SetInputData(data)
        converter.Update()
        data = converter.GetOutput()
    writer = xml.vtkXMLDataSetWriter()
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    writer.Write()


def write_strip(folder, suffix, mark, halo, extents=("0 3", "1 4")):
    write_piece(folder / f"a.{suffix}", 0, 3, (0, 2), mark, halo)
    write_piece(folder / f"b.{suffix}", 1, 4, (2, 4), mark, halo)
    kind = {"vti": "PImageData", "vts": "PStructuredGrid", "vtu": "PUnstructuredGrid"}[suffix]
    pieces = "".join(
        "<Piece " + f'Extent="{extent} 0 1 0 0" ' * (suffix != "vtu") + f'Source="{n}.{suffix}"/>'
        for n, extent in zip("ab", extents, strict=True)
    )
    path = folder / f"all.p{suffix}"
    path.write_text(f'<VTKFile type="{kind}"><{kind}>{pieces}</{kind}></VTKFile>')
    return path


@pytest.mark.parametrize("suffix", ["vti", "vts", "vtu"])
@pytest.mark.parametrize(("mark", "halo"), [("vtkGhostType", 9), ("avtGhostZones", 9), ("", 0)])
def test_ghost_layers_are_left_out_with_or_without_marks(tmp_path, suffix, mark, halo):
    write_strip(tmp_path, suffix, mark, halo)
    result = read_result(tmp_path, "folder")
    assert sorted(volumes_and_centroids(result)[1][0]) == pytest.approx([0.5, 1.5, 2.5, 3.5])
    assert result.values == pytest.approx(result.x[0] + 2 * result.x[1])


@pytest.mark.parametrize("suffix", ["vti", "vts"])
def test_a_stale_halo_is_cut_off_by_the_extents_or_refused(tmp_path, suffix):
    result = read_result(write_strip(tmp_path, suffix, "", 9, ("0 2", "2 4")), "strip")
    assert (result.cells, result.values.max()) == (4, 6)
    with pytest.raises(InputError, match="cells in the same place"):
        read_result(write_strip(tmp_path, suffix, "", 9), "strip")


@pytest.mark.parametrize("seed", range(5))
def test_copies_count_once_in_any_order_and_numbering(seed):
    random = np.random.default_rng(seed)
    origins = np.arange(30)[:, None, None] * [1, 0]
    listed = random.permutation(np.r_[:30, random.integers(30, size=20)])
    points = (SQUARE + origins[listed]).reshape(-1, 2) * 1e-4 + random.normal(size=2)
    quads = np.roll(np.arange(200).reshape(-1, 4), seed, axis=1)
    result = read_result({"points": points, "cells": {"quad": quads}, "T": 1.0 * listed}, "arrays")
    assert sorted(result.values) == list(range(30))


@pytest.mark.parametrize("values", [[1, 2.0], [1, np.nan]])
def test_copies_that_disagree_are_refused(values):
    mesh = {"points": SQUARE, "cells": {"quad": [[0, 1, 2, 3], [1, 2, 3, 0]]}}
    with pytest.raises(InputError, match="cells in the same place"):
        heatproof.check(results=mesh | {"T": values}, exact="1")


@pytest.mark.parametrize("kind", ["ElementData", "ElementNodeData"])
def test_a_field_may_be_given_for_one_copy_of_an_element(tmp_path, kind):
    row = "2 7" if kind == "ElementData" else "2 2 7 7"
    (tmp_path / "a.msh").write_text(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n2\n1 0 0 0\n2 1 0 0\n$EndNodes\n"
        "$Elements\n2\n1 1 2 1 1 1 2\n2 1 2 2 1 1 2\n$EndElements\n"
        f'${kind}\n1\n"T"\n1\n0\n3\n0\n1\n1\n{row}\n$End{kind}\n'
    )
    result = read_result(tmp_path / "a.msh", "a.msh")
    assert (result.cells, set(result.values)) == (1, {7})


@pytest.mark.parametrize(
    ("second", "cells"),
    [
        ("D=(1,2,3)\n1 3 4", 2),
        ("VARSHARELIST=([1-3])\n1 3 4", 2),
        ("\n0 0 0\n1 0 1\n1 1 3\n0 1 2\n1 3 4", 2),
        ("D=(1,2,FECONNECT)\n5\n6\n7\n8", None),
    ],
)
def test_tecplot_zones_on_the_same_nodes_are_parts_unless_they_are_steps(tmp_path, second, cells):
    zone = "ZONE N=4 E=1 F=FEPOINT ET=TRIANGLE"
    path = tmp_path / "a.dat"
    path.write_text(
        f"VARIABLES=X Y T\n{zone}\n0 0 0\n1 0 1\n1 1 3\n0 1 2\n1 2 3\n{zone} {second}\n"
    )
    if cells:
        assert read_result(path, "a.dat").cells == cells
    else:
        with pytest.raises(InputError, match="SOLUTIONTIME"):
            read_result(path, "a.dat")

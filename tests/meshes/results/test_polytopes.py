"""Polygons and polyhedra whose volumes and centroids are known, concave ones among them."""

import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints
from vtkmodules.vtkCommonDataModel import VTK_POLYHEDRON, vtkUnstructuredGrid
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

import heatproof
from meshes.results.integration import volumes_and_centroids
from meshes.results.reading import read_result

# A thin L, whose corners' mean lies outside it. Its area is 9, and its centroid at 29/18.
L_SHAPE = np.array([[0, 0], [5, 0], [5, 1], [1, 1], [1, 5], [0, 5]], dtype=float)
CENTROID = 29 / 18


def prism(path, outline, flipped=()):
    """Write a polygon that is raised by 2 as a polyhedron, with some faces turned inwards."""
    count = len(outline)
    points = np.vstack([np.column_stack([outline, np.full(count, z)]) for z in (0.0, 2.0)])
    faces = [list(range(count))[::-1], list(range(count, 2 * count))]
    faces += [[n, (n + 1) % count, (n + 1) % count + count, n + count] for n in range(count)]
    stream = vtkIdList()
    stream.InsertNextId(len(faces))
    for number, face in enumerate(faces):
        for entry in [len(face), *(face[::-1] if number in flipped else face)]:
            stream.InsertNextId(entry)
    grid, nodes, field = vtkUnstructuredGrid(), vtkPoints(), numpy_to_vtk(points[:, 0] + 1, True)
    nodes.SetData(numpy_to_vtk(points, deep=True))
    field.SetName("T")
    grid.SetPoints(nodes)
    grid.GetPointData().AddArray(field)
    grid.InsertNextCell(VTK_POLYHEDRON, stream)
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    writer.Write()
    return path


def test_a_concave_polyhedron_has_its_volume_and_centroid(tmp_path):
    volumes, centroids = volumes_and_centroids(read_result(prism(tmp_path / "a.vtu", L_SHAPE), "a"))
    assert [*volumes, *centroids[:, 0]] == pytest.approx([18, CENTROID, CENTROID, 1])


def test_the_faces_of_a_convex_polyhedron_may_turn_either_way(tmp_path):
    house = np.array([[0, 0], [2, 0], [2, 1], [1, 2], [0, 1]], dtype=float)
    file = prism(tmp_path / "a.vtu", house, flipped=(0, 3))
    assert volumes_and_centroids(read_result(file, "a"))[0] == pytest.approx([6])
    found = heatproof.check(results=file, exact="x").levels.iloc[0]
    assert found[["l2", "max"]].tolist() == pytest.approx([6**0.5, 1])


def test_a_polygon_counts_as_one_cell_beside_the_others(tmp_path):
    points = np.vstack([L_SHAPE, [[5, 5]]])
    cells = [("quad", [[3, 2, 6, 4]]), ("polygon", [range(6)])]
    mesh = meshio.Mesh(points, cells, cell_data={"T": [[3.0], [CENTROID + 0.25]]})
    found = heatproof.check(results=mesh, exact="x", out=tmp_path).levels.iloc[0]
    assert (read_result(mesh, "mesh").cells, found["max"]) == (2, pytest.approx(0.25))
    errors = meshio.read(tmp_path / "error-0.vtu").cell_data["error"]
    assert [each.tolist() for each in errors] == [pytest.approx([0]), pytest.approx([0.25] * 6)]


@pytest.mark.parametrize("centred", [False, True])
def test_a_sample_of_mixed_cells_keeps_each_value_in_its_place(centred):
    points = np.vstack([np.vstack([L_SHAPE, [[5, 5]]]) + np.array([6 * n, 0]) for n in range(20)])
    firsts = 7 * np.arange(20)[:, None]
    cells = [("quad", firsts + np.array([3, 2, 6, 4])), ("polygon", firsts + np.arange(6))]
    by_cell = {"cell_data": {"T": [6.0 * np.arange(20) + x for x in (3, CENTROID)]}}
    data = by_cell if centred else {"point_data": {"T": points[:, 0]}}
    sample = read_result(meshio.Mesh(points, cells, **data), "mesh").thinned(10)
    volumes, centroids = volumes_and_centroids(sample)
    assert 5 < sample.cells < 20
    assert set(volumes.round(9)) == {9, 16}
    assert sample.values == pytest.approx((centroids if centred else sample.x)[0])

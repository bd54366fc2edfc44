"""Every cell type against VTK's own definition of it, and against polynomials that it must hold."""

import meshio
import numpy as np
import pytest
from vtkmodules import vtkCommonDataModel as vtk
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

import heatproof
from meshes.results.cells import CELL_TYPES, CellType
from problems.errors import InputError

OWN_CLASS = {
    **{"line": "Line", "line3": "QuadraticEdge"},
    **{"triangle": "Triangle", "triangle6": "QuadraticTriangle"},
    **{"quad": "Quad", "quad8": "QuadraticQuad", "quad9": "BiQuadraticQuad"},
    **{"tetra": "Tetra", "tetra10": "QuadraticTetra"},
    **{"wedge": "Wedge", "wedge15": "QuadraticWedge", "wedge18": "BiQuadraticQuadraticWedge"},
    **{"hexahedron": "Hexahedron", "hexahedron20": "QuadraticHexahedron"},
    "hexahedron27": "TriQuadraticHexahedron",
}
LAGRANGE = {
    **{"line": "Curve", "triangle": "Triangle", "quad": "Quadrilateral"},
    **{"tetra": "Tetra", "wedge": "Wedge", "hexahedron": "Hexahedron"},
}
FORMS = [
    *OWN_CLASS.items(),
    *(
        (name, f"Lagrange{LAGRANGE[kind.shape.name]}")
        for name, kind in CELL_TYPES.items()
        if name not in ("quad8", "wedge15", "hexahedron20")
    ),
]
VOLUMES = {"line": 1, "triangle": 1 / 2, "quad": 1, "tetra": 1 / 6, "wedge": 1 / 2, "hexahedron": 1}
POLYNOMIALS = {
    1: "1 + 2*x - 3*y + 5*z",
    2: "1 + 2*x - 3*y + 5*z + 7*x*x - 4*x*y + 6*y*y + 3*x*z - 8*y*z + 9*z*z",
}
SKEW = np.array([[1.3, 0.2, -0.1], [0.3, 0.9, 0.2], [-0.2, 0.1, 0.7]])


def vtk_cell(kind, form):
    """The cell, and the places of its nodes in the reference cell, according to VTK."""
    cell, size = getattr(vtk, f"vtk{form}")(), kind.size
    if form.startswith("Lagrange"):
        cell.GetPointIds().SetNumberOfIds(size)
        cell.GetPoints().SetNumberOfPoints(size)
        if hasattr(cell, "SetUniformOrderFromNumPoints"):
            cell.SetUniformOrderFromNumPoints(size)
        cell.Initialize()
    return cell, np.reshape(cell.GetParametricCoords()[: 3 * size], (size, 3))


def skewed(places, dimension):
    points = np.zeros_like(places)
    points[:, :dimension] = 0.4 + places[:, :dimension] @ SKEW[:dimension, :dimension]
    return points


def polynomial(degree, points):
    return eval(POLYNOMIALS[degree], dict(zip("xyz", points.T, strict=True)))


def written_by_vtk(path, cell, points, values):
    grid, nodes, field = vtk.vtkUnstructuredGrid(), vtkPoints(), numpy_to_vtk(values, deep=True)
    nodes.SetData(numpy_to_vtk(points, deep=True))
    grid.SetPoints(nodes)
    grid.InsertNextCell(cell.GetCellType(), len(points), range(len(points)))
    field.SetName("T")
    grid.GetPointData().AddArray(field)
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    writer.Write()
    return path


def errors(result, formula):
    return heatproof.check(results=result, exact=formula).levels.iloc[0]


def test_vtk_is_asked_about_every_type():
    assert set(OWN_CLASS) == set(CELL_TYPES)


@pytest.mark.parametrize(("name", "form"), OWN_CLASS.items())
def test_nodes_and_shape_functions_are_vtks(name, form):
    kind, (cell, places) = CELL_TYPES[name], vtk_cell(CELL_TYPES[name], form)
    np.testing.assert_allclose(kind.nodes, places[:, : kind.dimension])
    inside, weights = np.array([0.21, 0.33, 0.17]), [0.0] * kind.size
    cell.InterpolateFunctions(inside, weights)
    np.testing.assert_allclose(kind.values(inside[None, : kind.dimension])[0], weights, atol=1e-14)


@pytest.mark.parametrize(("name", "form"), FORMS)
def test_a_cell_that_vtk_wrote_holds_its_polynomial(name, form, tmp_path):
    kind, (cell, places) = CELL_TYPES[name], vtk_cell(CELL_TYPES[name], form)
    points = skewed(places, kind.dimension)
    # With an error of 1 everywhere, l2 is the root of the volume.
    file = written_by_vtk(tmp_path / "cell.vtu", cell, points, polynomial(kind.degree, points) + 1)
    found = errors(file, POLYNOMIALS[kind.degree])
    volume = VOLUMES[kind.shape.name] * np.linalg.det(SKEW[: kind.dimension, : kind.dimension])
    assert found[["l2", "rms", "max"]].tolist() == pytest.approx([volume**0.5, 1, 1], rel=1e-12)
    assert found["h1"] < 1e-11


@pytest.mark.parametrize("name", [name for name, kind in CELL_TYPES.items() if kind.degree == 2])
def test_the_nodes_between_the_corners_may_come_in_any_order(name):
    kind = CELL_TYPES[name]
    points = skewed(vtk_cell(CELL_TYPES[name], OWN_CLASS[name])[1], kind.dimension)
    corners = kind.linear.size
    nodes = [*range(corners), *np.random.default_rng(1).permutation(range(corners, kind.size))]
    result = {"points": points, "cells": {name: [nodes]}, "T": polynomial(2, points)}
    assert errors(result, POLYNOMIALS[2])["rms"] < 1e-12


@pytest.mark.parametrize("name", [name for name, kind in CELL_TYPES.items() if kind.degree == 2])
def test_a_curved_cell_has_its_true_volume(name):
    """x = u + u²/4 stretches by 1 + u/2, so the volume grows by half of the centroid's u."""
    kind = CELL_TYPES[name]
    points = vtk_cell(CELL_TYPES[name], OWN_CLASS[name])[1]
    centroid = points[: kind.linear.size, 0].mean()
    points[:, 0] += points[:, 0] ** 2 / 4
    result = {"points": points, "cells": {name: [range(kind.size)]}, "T": polynomial(1, points) + 1}
    volume = VOLUMES[kind.shape.name] * (1 + centroid / 2)
    assert errors(result, POLYNOMIALS[1])["l2"] ** 2 == pytest.approx(volume, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "integral"),
    # ∫(x - x²)² over the reference cell.
    [("line", 1 / 30), ("triangle", 1 / 60), ("quad", 1 / 30), ("tetra", 1 / 210)],
)
def test_the_error_between_the_nodes_is_integrated_exactly(name, integral):
    points = CELL_TYPES[name].nodes
    found = errors(
        {"points": points, "cells": {name: [range(len(points))]}, "T": points[:, 0]}, "x**2"
    )
    assert (found["l2"] ** 2, found["max"]) == pytest.approx((integral, 0), rel=1e-12)


SQUARES = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [3, 0], [3, 1], [9, 9]], dtype=float)
MIXED = [("line", [[0, 1], [1, 4]]), ("quad", [[0, 1, 2, 3]]), ("triangle", [[1, 4, 5], [1, 2, 5]])]


def test_mixed_cells_count_once_and_boundaries_and_stray_points_not_at_all():
    values = SQUARES[:, 0] + 1
    values[-1] = np.nan
    found = errors(meshio.Mesh(SQUARES, [("vertex", [[6]]), *MIXED], {"T": values}), "x")
    assert found[["l2", "h"]].tolist() == pytest.approx([3**0.5, 1])


def test_values_in_cells_are_compared_at_the_centroids():
    values = [[99.0, 99.0], [0.5], [7 / 3, 5 / 3 + 0.3]]
    found = errors(meshio.Mesh(SQUARES, MIXED, cell_data={"T": values}), "x")
    assert found[["rms", "max"]].tolist() == pytest.approx([0.3 / 3**0.5, 0.3])
    assert found[["l2", "h1"]].isna().all()


@pytest.mark.parametrize(
    ("form", "words"), [("QuadraticPyramid", "pyramid13"), ("HexagonalPrism", "hexa_prism")]
)
def test_any_other_cell_is_refused_by_name(form, words, tmp_path):
    cell = getattr(vtk, f"vtk{form}")()
    points = np.reshape(cell.GetParametricCoords(), (-1, 3))
    with pytest.raises(InputError, match=f"cells of the type '{words}'"):
        errors(written_by_vtk(tmp_path / "cell.vtu", cell, points, points[:, 0].copy()), "x")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"triangle": [range(7)]}, "'triangle' with 7 nodes"),
        ({"quad": [[0, 1, 3, 2]]}, "folded"),
        ({"triangle": [[0, 1, 4]]}, "no volume|lie along"),
        ({"triangle": [[1, 2, 7]]}, "does not exist"),
    ],
)
def test_cells_that_cannot_be_integrated(cells, words):
    with pytest.raises(InputError, match=words):
        errors({"points": SQUARES, "cells": cells, "T": SQUARES[:, 0]}, "x")


def test_the_skin_of_a_solid_is_refused():
    skin = {"points": CELL_TYPES["tetra"].nodes, "cells": {"triangle": [[0, 1, 2], [0, 1, 3]]}}
    with pytest.raises(InputError, match="not its surface"):
        errors(skin | {"T": np.zeros(4)}, "x")


@pytest.mark.parametrize("degree", [3, 4, 6])
@pytest.mark.parametrize("shape", LAGRANGE)
def test_a_lagrange_cell_of_high_degree_holds_its_polynomial(shape, degree, tmp_path):
    kind = CellType(CELL_TYPES[shape].shape, degree)
    cell, places = vtk_cell(kind, f"Lagrange{LAGRANGE[shape]}")
    points = skewed(places, kind.dimension)
    values = 1 + (points @ [1, -0.5, 0.3]) ** degree
    file = written_by_vtk(tmp_path / "cell.vtu", cell, points, values)
    found = errors(file, f"(x - y/2 + 0.3*z)**{degree}")
    volume = VOLUMES[shape] * np.linalg.det(SKEW[: kind.dimension, : kind.dimension])
    assert found[["l2", "max"]].tolist() == pytest.approx([volume**0.5, 1], rel=1e-8)
    assert found["h1"] < 1e-6


@pytest.mark.parametrize("shape", ["line", "triangle", "tetra"])
def test_a_cubic_cell_integrates_the_square_of_a_quartic_exactly(shape):
    kind = CellType(CELL_TYPES[shape].shape, 3)
    places, weights = kind.quadrature
    assert weights @ places[:, 0] ** 8 == pytest.approx(1 / np.prod(range(9, 9 + kind.dimension)))


def test_nodes_at_the_gauss_lobatto_points_are_recognised():
    """FEniCSx writes them so, in cells that VTK defines with evenly spaced nodes."""
    near, far = (1 - 5**-0.5) / 2, (1 + 5**-0.5) / 2
    edges = [[near, 0], [far, 0], [far, near], [near, far], [0, far], [0, near]]
    points = np.array([[0, 0], [1, 0], [0, 1], *edges, [1 / 3, 1 / 3]])
    result = {"points": points, "cells": {"triangle": [range(10)]}, "T": points.sum(axis=1) ** 3}
    assert errors(result, "(x + y)**3")["rms"] < 1e-13


@pytest.mark.parametrize(("form", "volume"), [("Pixel", 1), ("Voxel", 1), ("Pyramid", 1 / 3)])
def test_a_cell_that_is_another_in_disguise(form, volume, tmp_path):
    cell = getattr(vtk, f"vtk{form}")()
    points = np.reshape(cell.GetParametricCoords(), (-1, 3))
    file = written_by_vtk(tmp_path / "cell.vtu", cell, points, polynomial(1, points) + 1)
    assert errors(file, POLYNOMIALS[1])["l2"] ** 2 == pytest.approx(volume)

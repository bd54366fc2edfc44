import numpy as np
import pytest
import skfem
from numpy.testing import assert_allclose

from fem.model import Contact, Surface
from fem.solver.conduction import solve_steady
from meshes.structured import line, name_sides
from tests.fem.solver.bodies import body_of, held


def two_blocks(rows_on_the_right):
    """Two unit squares that touch along x = 1, and share no nodes."""
    left = skfem.MeshQuad.init_tensor(np.linspace(0, 1, 3), np.linspace(0, 1, 4))
    right = skfem.MeshQuad.init_tensor(np.linspace(1, 2, 4), np.linspace(1, 0, rows_on_the_right))
    mesh = skfem.MeshQuad(
        np.hstack([left.p, right.p]), np.hstack([left.t, right.t + left.nvertices])
    )
    touching = mesh.facets_satisfying(lambda x: x[0] == 1)
    on_the_left = mesh.f2t[0, touching] < left.nelements
    sides = {"left": touching[on_the_left], "right": touching[~on_the_left]}
    return name_sides(mesh, ("hot", "cold")).with_boundaries(sides)


def test_a_contact_adds_its_resistance_in_two_dimensions():
    body = body_of(two_blocks(4), 2, contacts=[Contact(("left", "right"), 3.0)])
    field = solve_steady(body, {"hot": held(10.0), "cold": held(0.0)})
    assert field.heat_flow("hot") == pytest.approx(10 / (1 + 3 + 1))
    assert_allclose(field.values[body.nodes_on("left")], 8)
    assert_allclose(field.values[body.nodes_on("right")], 2)


def test_a_contact_between_unlike_facets_is_refused():
    body = body_of(two_blocks(5), 1, contacts=[Contact(("left", "right"), 3.0)])
    with pytest.raises(ValueError, match="do not coincide"):
        body.system({})


@pytest.mark.parametrize(
    ("weight", "rise"), [("axisymmetric", np.log(2) / (2 * np.pi)), ("spherical", 1 / (4 * np.pi))]
)
def test_an_inflow_through_a_tiny_bore_is_a_concentrated_source(weight, rise):
    mesh = line(np.linspace(1e-9, 1, 17), ("axis", "rim"))
    area = 2 * np.pi * 1e-9 if weight == "axisymmetric" else 4 * np.pi * 1e-18
    field = solve_steady(
        body_of(mesh, 3, {"rim": held(0.0), "axis": Surface(flux=1 / area)}, weight)
    )
    assert field.heat_flow("rim") == pytest.approx(-1)
    assert field.at(np.array([[0.5]]))[0] == pytest.approx(rise)

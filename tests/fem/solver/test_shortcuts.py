"""The quick ways for grids, lines and uniform loads give what the general ways give."""

import numpy as np
import pytest
import skfem
from scipy import sparse

from fem.model import Surface
from fem.solver.algebra.linear import _tridiagonal
from fem.solver.space.field import locator_of
from meshes.structured import name_sides
from problems.formulas import parse_formula
from tests.fem.solver.bodies import Function, body_of

GRADED = np.append(0, np.geomspace(1e-5, 1, 12))


@pytest.mark.parametrize("shear", [0.0, 0.3])
def test_points_are_found_in_a_graded_grid_with_a_gap(shear):
    mesh = skfem.MeshQuad.init_tensor(GRADED, GRADED).restrict(lambda x: x.min(axis=0) < 0.01)
    mesh = mesh.morphed(lambda x: x[0] + shear * x[1])
    weights = np.random.default_rng(0).dirichlet(np.ones(4), mesh.nelements).T
    cells, _, excess = locator_of(mesh).find((mesh.p[:, mesh.t] * weights).sum(axis=1))
    assert np.array_equal(cells, np.arange(mesh.nelements))
    assert excess.max() < 1e-9
    assert locator_of(mesh).find(np.array([[0.7], [0.7]]))[2] > 0.1


@pytest.mark.parametrize(("diagonal", "corner"), [(3.0, 0.0), (3.0, 0.5), (0.3, 0.0)])
def test_a_line_is_solved_even_if_not_tridiagonal_or_not_definite(diagonal, corner):
    matrix = diagonal * np.eye(6) - np.eye(6, k=1) - np.eye(6, k=-1)
    matrix[0, -1] = matrix[-1, 0] = corner
    right = np.arange(6.0)
    solve = _tridiagonal(sparse.csr_array(matrix))
    assert matrix @ solve(right, 0.0) == pytest.approx(right)


def test_a_uniform_load_is_that_of_the_same_function_of_place_and_time():
    mesh = name_sides(skfem.MeshQuad.init_tensor(GRADED, GRADED), ("left", "right"))
    body = body_of(mesh, 2, geometry="axisymmetric", heat_capacity=1.0)
    scaled, integrated = (
        body.system({"right": Surface(film=3.0, ambient=ambient)}).load(0.4)
        for ambient in (parse_formula("cos(t)", ["t"]), Function(lambda _, time: np.cos(time)))
    )
    assert scaled == pytest.approx(integrated, rel=1e-13)

"""Our meshes and assembly give what scikit-fem's own functions give."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad

from fem.solver.space.body import Body
from fem.solver.space.coefficients import Coefficients, Unchanging
from fem.solver.space.conditions import Inflow
from fem.solver.space.elements import lagrange_element
from fem.solver.space.mapping import CellMapping, nodal_basis
from fem.solver.space.quadrature import CellQuadrature
from meshes.structured import box_sides, mapped, name_sides

NODES = np.array([0.0, 0.2, 0.7, 1.0])
SHAPES = [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex]


def box(shape):
    return shape.init_tensor(*[NODES] * shape.elem.refdom.dim())


def bend(x):
    return x + 0.1 * np.sin(2 * x[::-1] + x)


def bent(shape, curved):
    return mapped(box(shape), bend, curved=curved, sides=box_sides("left", "right"))


@pytest.mark.parametrize("shape", SHAPES)
def test_a_mapped_mesh_has_the_nodes_and_sides_that_scikit_fem_gives(shape):
    mesh, straight = bent(shape, curved=True), box(shape).with_defaults()
    assert mesh.doflocs == pytest.approx(bend(type(mesh).from_mesh(straight).doflocs), abs=1e-14)
    for copy in (mesh, replace(mesh)):
        for name in ("left", "right"):
            expected = straight.facets[:, straight.boundaries[name]]
            assert np.array_equal(copy.facets[:, copy.boundaries[name]], expected)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_mapping_serves_a_basis_of_scikit_fem(shape):
    mesh = bent(shape, curved=True)
    ours, plain = (
        skfem.CellBasis(mesh, mesh.elem(), mapping, intorder=2)
        for mapping in (CellMapping(mesh), None)
    )
    assert ours.dx == pytest.approx(plain.dx)
    assert ours.basis[1][0].grad == pytest.approx(plain.basis[1][0].grad)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("chosen", [None, np.array([1, 4, 5])])
def test_matrices_and_loads_are_those_of_scikit_fem(shape, curved, chosen):
    mesh = bent(shape, curved)
    element = lagrange_element(mesh, 2)
    basis = nodal_basis(mesh, element)
    cells = CellQuadrature(basis, "plane", 3, chosen)
    plain = skfem.CellBasis(mesh, element, intorder=3, elements=chosen)
    assert basis.doflocs == pytest.approx(plain.doflocs, abs=1e-14)

    @skfem.BilinearForm
    def form(u, v, w):
        return dot((1 + w.x[0]) * grad(u) + w.x * u, grad(v)) + w.x[1] * u * v

    x = cells.points
    matrix = cells.diffusion(1 + x[0], drift=x) + cells.mass(x[1])
    assert abs(matrix - form.assemble(plain)).max() < 1e-12

    u = np.sin(basis.doflocs).prod(axis=0)
    values = cells.interpolate(u)
    load = cells.flux_load((1 + x[0]) * cells.gradient(u) + x * values) + cells.load(x[1] * values)
    assert load == pytest.approx(matrix @ u, abs=1e-12)


def test_unchanging_data_give_the_same_load_and_are_asked_once():
    body = Body(name_sides(skfem.MeshTri().refined(), ("left", "right")), 2, Coefficients(1.0))
    asked = []

    def flux(x):
        asked.append(x)
        return 6 * x[1] ** 2

    load = body.system({"left": Inflow(Unchanging(flux))}).load
    assert [load(time).sum() for time in (0.0, 1.0)] == pytest.approx([2, 2])
    assert len(asked) == 1

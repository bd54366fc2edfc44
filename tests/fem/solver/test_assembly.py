"""The quick paths give what scikit-fem's own give."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from skfem.helpers import dot, grad

from fem.solver.space.assembly import assemble, diffusion, mass
from fem.solver.space.body import Body
from fem.solver.space.coefficients import Coefficients, Unchanging
from fem.solver.space.conditions import Inflow
from fem.solver.space.elements import lagrange_element
from fem.solver.space.mapping import cell_basis
from meshes.structured import mapped, name_sides

NODES = np.array([0.0, 0.2, 0.7, 1.0])
SHAPES = [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex]


def bent(shape, curved):
    box = shape.init_tensor(*[NODES] * shape.elem.refdom.dim())
    return mapped(box, lambda x: x + 0.1 * np.sin(2 * x[::-1] + x), curved=curved)


@pytest.mark.parametrize("shape", SHAPES)
def test_facets_and_edges_keep_the_numbers_of_scikit_fem(shape):
    mesh = bent(shape, curved=True)
    plain = replace(mesh)
    for table in ["facets", "t2f", "f2t"] + ["edges", "t2e", "f2e"] * (mesh.dim() == 3):
        assert np.array_equal(getattr(mesh, table), getattr(plain, table))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("curved", [False, True])
@pytest.mark.parametrize("cells", [None, np.array([1, 4, 5])])
def test_matrices_are_those_of_scikit_fem(shape, curved, cells):
    mesh = bent(shape, curved)
    options = {"intorder": 3, "elements": cells}
    element = lagrange_element(mesh, 2)
    basis, plain = cell_basis(mesh, element, **options), skfem.CellBasis(mesh, element, **options)

    density = 1 + np.asarray(basis.global_coordinates())[0]
    matrix = assemble(diffusion, basis, density) + assemble(mass, basis, 3 * density)
    form = skfem.BilinearForm(lambda u, v, w: (1 + w.x[0]) * (dot(grad(u), grad(v)) + 3 * u * v))
    assert abs(matrix - form.assemble(plain)).max() < 1e-12
    assert basis.doflocs == pytest.approx(plain.doflocs, abs=1e-14)


def test_unchanging_data_give_the_same_load_and_are_asked_once():
    body = Body(name_sides(skfem.MeshTri().refined(), ("left", "right")), 2, Coefficients(1.0))
    asked = []

    def flux(x):
        asked.append(x)
        return 6 * x[1] ** 2

    load = body.system({"left": Inflow(Unchanging(flux))}).load
    assert [load(time).sum() for time in (0.0, 1.0)] == pytest.approx([2, 2])
    assert len(asked) == 1

import numpy as np
import pytest
import skfem

from meshes.cases.laser.quarter import length, quarter
from problems.cases.laser import Laser
from tests.fem.solver.bodies import body_of

LASERS = [Laser(), Laser(concentration=4e8, flux=1e10), Laser(concentration=10, end_time=1e4)]


@pytest.mark.parametrize("laser", LASERS)
def test_the_curved_cells_fill_the_quarter_and_none_is_inside_out(laser):
    mesh = quarter(laser, 0, 2)
    b, z = laser.radius, length(laser)
    basis = skfem.CellBasis(mesh, mesh.elem(), intorder=4)
    assert (basis.mapping.detDF(basis.X) > 0).all()
    assert basis.dx.sum() == pytest.approx(np.pi * b**2 * z / 2, rel=1e-3)

    # A facet that a neighbour does not match would add to one of these areas.
    areas = {"lit": np.pi * b * z / 2, "dark": np.pi * b * z / 2, "end": np.pi * b**2 / 2}
    areas["symmetry"] = 2 * b * z + areas["end"]
    body = body_of(mesh, 2)
    for name, area in areas.items():
        assert body.surface(name).weights.sum() == pytest.approx(area, rel=1e-3), name


def test_the_centre_of_the_spot_is_a_node_and_the_shadow_line_is_an_edge():
    mesh, b = quarter(Laser(), 1, 1), Laser().radius
    lit, dark = (mesh.p[:, mesh.facets[:, mesh.boundaries[side]]] for side in ("lit", "dark"))
    assert np.hypot(*lit[:2]) == pytest.approx(b)
    assert lit[0].min() == pytest.approx(0) == dark[0].max()
    assert np.linalg.norm(mesh.p.T - [b, 0, 0], axis=1).min() < 1e-12 * b

"""Radiation, properties in T and latent heat, in more dimensions than their cases have."""

from dataclasses import replace

import numpy as np
import pytest
import skfem
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from analytic.melt import neumann
from fem.cases.melt import melt_model
from fem.model import Material, Model, Surface
from fem.solver.models import solve
from fem.solver.time.steps import Steps
from problems.cases.melt import Melt
from problems.curves import Curve
from problems.formulas import parse_formula

CELLS = [skfem.MeshTri, skfem.MeshQuad, skfem.MeshTet, skfem.MeshHex]


def bar(kind, length, cells):
    across = [np.array([0, length / cells])] * (kind.elem.refdom.dim() - 1)
    mesh = kind.init_tensor(np.linspace(0, length, cells + 1), *across)
    ends = {"surface": lambda x: x[0] == 0, "far_end": lambda x: np.isclose(x[0], length)}
    return mesh.with_boundaries(ends)


@pytest.mark.parametrize("kind", CELLS)
def test_radiation_balances_a_conductivity_in_celsius(kind):
    model = Model(
        mesh=bar(kind, 0.1, 8),
        materials={"body": Material(conductivity=parse_formula("20 + T/50", ["T"]))},
        surfaces={"surface": Surface(temperature=900), "far_end": Surface(emissivity=0.9)},
        absolute_zero=-273.15,
    )

    def loss(end):
        return 0.9 * 5.670374419e-8 * ((end + 273.15) ** 4 - 273.15**4)

    end = brentq(lambda T: (20 * (900 - T) + (900**2 - T**2) / 100) / 0.1 - loss(T), 0, 900)
    (field,) = solve(model, 2)

    assert field.values.min() == pytest.approx(end, abs=1e-3)
    assert field.heat_flow("surface") == pytest.approx(-field.heat_flow("far_end"), rel=1e-9)


def test_radiation_is_found_from_a_far_too_cold_start():
    model = Model(
        mesh=bar(skfem.MeshQuad, 1.0, 2),
        materials={"body": Material(conductivity=1e3, heat_capacity=1.0)},
        surfaces={"surface": Surface(flux=5.670374419e4, emissivity=1.0)},
        initial_temperature=3.0,
        times=(1e6, np.inf),
    )
    for field in solve(model, 1, Steps(2e5)):
        assert_allclose(field.values, 1000, rtol=1e-6)


def test_a_film_that_ends_leaves_the_level_that_it_reached():
    model = Model(
        mesh=bar(skfem.MeshQuad, 1.0, 1),
        materials={"body": Material(conductivity=1e6, heat_capacity=1.0)},
        surfaces={"surface": Surface(film=Curve("t", ((0, 1), (1, 0))), ambient=100)},
    )
    assert_allclose(solve(model, 1)[0].values, 100 * -np.expm1(-0.5), rtol=1e-5)


@pytest.mark.parametrize("kind", CELLS)
@pytest.mark.parametrize(
    ("degree", "data"),
    [
        (1, {}),
        (1, {"initial_temperature": 0}),
        (2, {"melting_range": 5, "surface_temperature": -30}),
    ],
)
def test_a_front_crosses_several_cells_in_each_fixed_step(kind, degree, data):
    melt, x = Melt(**data), np.linspace(0, 0.15, 31)
    model = melt_model(melt, bar(kind, 0.3, 60 // degree), [melt.end_time])
    (field,) = solve(model, degree, Steps(melt.end_time / 6))
    found, _ = field.at(np.vstack([x, np.zeros((model.mesh.dim() - 1, len(x)))]))
    exact = neumann(melt, x, np.full_like(x, melt.end_time)).temperature
    # The front is known only to within its cell, so each value may lag by the change over one.
    assert np.abs(found - exact).max() < np.abs(np.diff(exact)).max()


def test_melting_under_a_flux_conserves_heat():
    model = melt_model(Melt(), bar(skfem.MeshTri, 0.1, 10), [1e4])
    model = replace(model, surfaces={"surface": Surface(flux=-2e3)})
    (field,) = solve(model, 1, Steps(1e3))
    before = field.body.storage(np.full_like(field.values, 10)).sum()
    assert field.stored_heat() - before == pytest.approx(-2e3 * 1e4 * 0.01, rel=1e-7)
    assert field.values.min() < 0 < field.values.max()

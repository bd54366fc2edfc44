"""`plate`, `laser` and `weld` as other solvers are told them."""

import json
from pathlib import Path

import numpy as np
import pytest

import heatproof
from analytic.laser.kernel import switching_times
from comparisons.cases.catalogue import built_in
from fem.external.catalogue import SOLVERS
from problems.cases.laser import Laser
from problems.edits import scaled
from problems.errors import InputError


@pytest.mark.parametrize("case", ["plate", "weld"])
@pytest.mark.parametrize(("factor", "verdict"), [(1, "pass"), (1.05, "fail")])
def test_ngsolve_passes_unless_its_flux_is_high(case, factor, verdict):
    pytest.importorskip("ngsolve")

    def solver(model):
        return SOLVERS["ngsolve"].solve(scaled(model, "surfaces.*.flux", factor), Path(), 100)

    assert heatproof.verify(solver, case, can="all", time_order=2, jobs=1).verdict == verdict


def test_each_time_step_of_the_laser_has_one_absorptivity(cli):
    assert cli("model", "laser", "--for", "json", "--level", 0, "-o", "out").status == 0
    stated = json.loads(next(Path("out").rglob("model.json")).read_text())
    laser, ends = Laser(), np.array(stated["time_steps"])
    switches = switching_times(laser)
    assert np.abs(ends[:, None] - switches).min(axis=0).max() < 1e-11

    band = np.searchsorted(switches, ends - np.diff(ends, prepend=0) / 2)
    at_the_centre = np.max(stated["surfaces"][0]["flux"]["values"], axis=1)[1:]
    assert at_the_centre == pytest.approx(laser.flux * np.array(laser.absorptivity)[band])


@pytest.mark.parametrize("conductivity", [(40, 30, 20), (20, 30, 40), (30, 40, 30)])
def test_the_ramps_of_the_plate_have_rising_rows_and_keep_the_kirchhoff_variable(conductivity):
    case = built_in("plate")
    plate = case.problem(conductivity=conductivity)
    model = case.model_for_solvers(plate, 0, 1, (3.0,))
    ramped = model.materials["body"].conductivity
    for table in (ramped, model.surfaces["back"].film):
        assert (np.diff(table.breaks) > 0).all()
    temperatures = np.array([100, *ramped.breaks, 3000])
    integral = np.trapezoid(ramped(T=temperatures), temperatures)
    assert integral == pytest.approx(plate.kirchhoff.integral(3000))


def test_a_heat_flow_of_the_plate_has_the_sharp_film_just_past_a_threshold():
    flow = heatproof.evaluate("plate", quantity="heat_flow:back", time=2.2)["value"].item()
    face = heatproof.evaluate("plate", {"z": [0.004], "t": 2.2})
    assert 700 < face["temperature"].item() < 800
    assert flow == pytest.approx(-face["heat_flux"].item(), rel=1e-5)


@pytest.mark.parametrize(("case", "quantity"), [("plate", "mean:body"), ("weld", "max:ring")])
def test_elements_that_solve_another_model_give_no_quantity(case, quantity):
    with pytest.raises(InputError, match="leave out --method"):
        heatproof.evaluate(case, quantity=quantity, time=1, method="fem")

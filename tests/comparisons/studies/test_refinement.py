from dataclasses import replace

import numpy as np
import pytest

from analytic.shell.bessel import bessel
from comparisons.accuracy.frames import usual_frames
from comparisons.accuracy.norms import exact_in
from comparisons.accuracy.orders import Orders
from comparisons.cases.rod import elements as rod_elements
from comparisons.studies.levels import mesh_levels
from comparisons.studies.refinement import refinement_study
from fem.cases.shell import along_radius
from problems.cases.rod import Rod
from problems.cases.shell import Shell


def study(shell, reference):
    levels = mesh_levels(lambda level: [along_radius(shell, level, 1)], range(1, 4))
    exact = exact_in(usual_frames(shell)[0], shell, reference)
    return refinement_study(levels, exact, Orders.of_degree(1))


def test_richardson_finds_the_true_mean_without_the_reference():
    r = np.linspace(1, 1.1, 2001)
    mean = np.trapezoid(r * bessel(Shell(), r).temperature, r) / np.trapezoid(r, r)
    finest = study(Shell(), bessel).table.iloc[-1]
    assert finest["extrapolated"] == pytest.approx(mean, abs=finest["gci"] / 100)
    assert abs(finest["mean"] - mean) < finest["gci"]


def test_a_solution_that_the_elements_hold_exactly_passes():
    assert study(Shell(source=0, outer_temperature=100), bessel).verdict == "pass"


def test_an_error_below_the_references_own_is_inconclusive():
    def doubtful(shell, r):
        return replace(bessel(shell, r), error_estimate=np.ones_like(r))

    assert study(Shell(), doubtful).verdict == "inconclusive"


@pytest.mark.parametrize("factor", [-1, 1.02])
def test_a_wrong_gradient_fails_although_the_temperature_converges(factor):
    def wrong(shell, r, gradient):
        values = bessel(shell, r, gradient=gradient)
        return replace(values, gradient=factor * values.gradient)

    outcome = study(Shell(), wrong)
    assert outcome.verdict == "fail"
    assert "gradient" in outcome.reason


def test_a_study_adds_the_levels_that_settle_it():
    nearly_runaway = Shell(outer_radius=3.1)
    exact = exact_in(usual_frames(nearly_runaway)[0], nearly_runaway, bessel)
    levels = mesh_levels(lambda level: [along_radius(nearly_runaway, level, 2)], range(3))
    alone, extended = (
        refinement_study(each, exact, Orders.of_degree(2))
        for each in (replace(levels, spare=()), levels)
    )
    assert (alone.verdict, extended.verdict) == ("inconclusive", "pass")
    assert len(extended.table) > 3


@pytest.mark.parametrize(
    "changes",
    [
        {"bottom": {"flux": 1e4}, "side": {"flux": 0}, "conductivity": 400},
        {"side": {"film": 1, "ambient": 20}, "conductivity": 400},
    ],
    ids=["linear field", "nearly linear field"],
)
def test_round_off_that_grows_with_the_mesh_does_not_fail(changes):
    assert rod_elements.steady(Rod(**changes), 0, degree=2).verdict == "pass"

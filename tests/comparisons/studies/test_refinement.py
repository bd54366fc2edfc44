from dataclasses import replace

import numpy as np
import pytest

from analytic.shell.bessel import bessel
from comparisons.cases.rod import CASE as ROD
from comparisons.cases.shell import CASE as SHELL
from comparisons.studies.defaults import convergence_of
from problems.cases.rod import Rod
from problems.cases.shell import Shell

RADIAL = SHELL.studies[0]


def study(shell, reference):
    declared = replace(RADIAL, levels={1: range(1, 4)}, reference=reference)
    return convergence_of(SHELL, declared, 1, shell, 0)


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
    alone, extended = (
        convergence_of(
            SHELL, replace(RADIAL, levels={2: range(3)}, spare_levels=spare), 2, nearly_runaway, 0
        )
        for spare in (0, 3)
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
    assert convergence_of(ROD, ROD.studies[0], 2, Rod(**changes), 0).verdict == "pass"

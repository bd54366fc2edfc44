import numpy as np
import pytest
from numpy.testing import assert_allclose

import heatproof
from comparisons.cases.rod import CASE
from comparisons.studies.defaults import studies_of
from comparisons.studies.suite import run_study
from fem.cases import rod as model
from fem.solver.space.field import Field
from problems.cases.rod import Rod

STUDIES = {study.name: study for study in studies_of(CASE)}
INSULATED = {"flux": 0.0}
# The steady studies need only three of their four levels.
COARSER = {"steady-p1": -1, "steady-p2": -1}


def verdict(study, rod):
    return run_study(STUDIES[study], rod, COARSER.get(study, 0)).verdict


@pytest.mark.parametrize(
    "changes",
    [
        {"side": INSULATED},
        {"bottom": {"flux": 1e5}, "top": {"film": 1e4, "ambient": -5}, "initial_temperature": 30},
        {"bottom": INSULATED, "top": INSULATED},
    ],
    ids=["insulated side", "flux and film", "insulated ends"],
)
@pytest.mark.parametrize("study", ["steady-p2", "transient-p1", "heat-balance"])
def test_other_surfaces_pass(study, changes):
    assert verdict(study, Rod(**changes)) == "pass"


def test_a_rod_without_a_steady_state_is_judged_in_time_only():
    rod = Rod(side=INSULATED, bottom={"flux": 1e5}, top=INSULATED)
    verdicts = [verdict(study, rod) for study in ("steady-p1", "transient-p2", "heat-balance")]
    assert verdicts == ["skipped", "pass", "pass"]


@pytest.mark.parametrize(
    ("study", "mistake"),
    [
        ("steady-p1", {"side": {"film": 2100.0, "ambient": 20.0}}),
        ("steady-p2", {"top": {"film": 500.0, "ambient": 41.0}}),
        ("transient-p1", {"initial_temperature": 1.0}),
        ("transient-p2", {"heat_capacity": 3.71e6}),
    ],
)
def test_a_planted_mistake_fails(monkeypatch, study, mistake):
    stated = model.rod_model
    monkeypatch.setattr(
        model, "rod_model", lambda rod, *rest: stated(rod.replace(**mistake), *rest)
    )
    assert verdict(study, Rod()) == "fail"


def test_a_leak_fails_the_heat_balance(monkeypatch):
    flow = Field.heat_flow
    monkeypatch.setattr(Field, "heat_flow", lambda field, name: flow(field, name) * (1 + 1e-8))
    assert verdict("heat-balance", Rod()) == "fail"


def test_the_rod_equations_have_orders_1_and_2_in_the_biot_number():
    table = run_study(STUDIES["biot"], Rod()).table
    smallest = table[table["biot"] == 0.001]
    assert_allclose(smallest[["tip_order", "transient_order"]], [[1, 1], [2, 2]], atol=0.02)
    assert_allclose(smallest["flow_order"], [1, 1.5], atol=0.02)
    assert_allclose(smallest["tip_error"] / [1e-3, 1e-6], [-0.031, 0.0021], rtol=0.03)


def test_finite_elements_give_the_temperature_and_its_mean():
    at = {"r": [0, 5e-4, 1e-3], "z": [-0.004, 0, 0.004], "t": [0, np.inf, np.inf]}
    exact, found = (heatproof.evaluate("rod", at, method=name) for name in ("bessel", "fem"))
    columns = ["temperature", "mean_temperature"]
    assert_allclose(found[columns], exact[columns], atol=1e-5)


@pytest.mark.parametrize(
    ("settings", "point", "words"),
    [
        (["side={temperature=1}"], {}, ["side", "held temperature", "film"]),
        (["side={flux=5}"], {}, ["side", "flux other than 0"]),
        (["side={flux=0}", "top={flux=5}", "bottom={flux=0}"], {}, ["no steady state"]),
        (["radius=0"], {}, ["radius"]),
        ([], {"r": [0.0011]}, ["point 1", "outside"]),
        ([], {"t": [-1]}, ["point 1", "0 or later"]),
    ],
)
def test_bad_input_is_refused(refuses, points_file, settings, point, words):
    flags = [part for setting in settings for part in ("--set", setting)]
    points = points_file(**{"r": [0], "z": [0], "t": [np.inf]} | point)
    refuses(["eval", "rod", "--at", points, *flags], *words)

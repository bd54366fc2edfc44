from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import heatproof
from comparisons.cases.lookup import load
from comparisons.cases.pin import CASE, examples, methods
from comparisons.studies.defaults import studies_of
from comparisons.studies.suite import run_study
from fem.cases.pin import full, reduced
from problems.cases.pin import Pin

pytestmark = pytest.mark.filterwarnings("error::problems.errors.HeatproofWarning")

STUDIES = {study.name: study for study in studies_of(CASE)}
FILES = Path(__file__).parents[2] / "reference" / "pin"
INSULATED = {"flux": 0.0}
SHORT = {"upper_length": 0.002, "lower_length": 0.0015, "upper_tip": {"temperature": 100.0}}
CLOSED = dict.fromkeys(["top_face", "upper_side", "lower_side"], INSULATED)
EDGE = {"r": [5e-4], "z": [0.0], "t": [np.inf]}


def verdict(study, pin, refine=0):
    return run_study(STUDIES[study], pin, refine).verdict


@pytest.fixture
def fresh_solves():
    """A solve with a planted mistake must neither come from the cache nor stay in it."""
    methods.full_fields.cache_clear()
    yield
    methods.full_fields.cache_clear()


@pytest.mark.parametrize("name", ["held-tips", "short-step"])
@pytest.mark.parametrize("study", ["thin-plate-p2", "thin-plate-steady", "thin-plate-transient"])
def test_the_other_examples_prove_the_reference(name, study):
    assert verdict(study, load(FILES / f"{name}.toml").problem) == "pass"


def test_the_full_model_proves_itself_with_held_tips():
    assert verdict("full-p2", load(FILES / "held-tips.toml").problem) == "pass"


def test_a_body_without_a_steady_state_is_judged_in_time_only():
    pin = Pin(**CLOSED, upper_tip={"flux": 1e5}, ramp_time=2.0)
    studies = ("thin-plate-steady", "full-p2", "thin-plate-transient", "heat-balance")
    assert [verdict(study, pin, -1) for study in studies] == ["skipped", "skipped", "pass", "pass"]


def test_uniform_surroundings_give_a_uniform_field_and_no_false_failure():
    pin = Pin(lower_side={"film": 20.0, "ambient": 100.0})
    found = methods.full_model(pin, **methods.probes(pin, (np.inf,)), level=0)
    assert_allclose(found.temperature, 100, rtol=1e-9)
    assert verdict("thin-plate-p2", pin) == "pass"


@pytest.mark.parametrize(
    ("study", "mistake"),
    [
        ("thin-plate-p2", {"lower_length": 0.01001}),
        ("thin-plate-steady", {"rod_conductivity": 17.001}),
        ("thin-plate-transient", {"rod_heat_capacity": 3.71e6}),
    ],
)
def test_a_mistake_in_the_reduced_model_fails(monkeypatch, study, mistake):
    solve = reduced.solve
    monkeypatch.setattr(reduced, "solve", lambda pin, *rest: solve(pin.replace(**mistake), *rest))
    assert verdict(study, Pin()) == "fail"


@pytest.mark.usefixtures("fresh_solves")
@pytest.mark.parametrize("study", ["heat-balance", "thin-limit"])
def test_a_mistake_in_the_full_model_fails(monkeypatch, study):
    solve = full.solve

    def mistaken(pin, *rest):
        return solve(pin.replace(rod_conductivity=1.01 * pin.rod_conductivity), *rest)

    monkeypatch.setattr(full, "solve", mistaken)
    assert verdict(study, Pin(), -1) == "fail"


@pytest.mark.parametrize(
    ("pin", "time", "mean", "moment"),
    [
        (examples.LONG, np.inf, 92.437, 1.807),
        (examples.LONG, 10.0, 18.485, 4.013),
        (examples.SHORT, np.inf, 99.208, 0.323),
        (examples.HELD, np.inf, 82.807, 3.895),
    ],
)
def test_the_full_model_has_the_independently_computed_values(pin, time, mean, moment):
    found = methods.full_model(pin, *np.array([[pin.rod_radius], [0], [time]]), level=1)
    assert_allclose(np.ravel([*found.extras.values()]), [mean, moment], atol=2e-3)


def test_the_edge_condition_of_insulated_tips_is_that_of_two_fins():
    pin, edge = Pin(), heatproof.pin_edge_condition()
    along = pin.rod_conductivity * pin.section
    gamma = np.sqrt(2 * np.array([80, 20]) / (pin.rod_conductivity * pin.rod_radius))
    upper, lower = along * gamma * np.tanh(gamma * [0.02, 0.01])
    both, difference = upper + lower, upper - lower
    assert_allclose(edge.admittance, [[both, difference], [difference, both + 2 * along / 0.001]])
    assert_allclose(edge.drive, [100 * upper, 100 * upper])
    assert_allclose(edge.contact, 4 * np.pi * 5e-4 * 1e-3 * 1.1 * np.diag([1, 1 / 3]))


def test_an_oscillation_has_a_complex_condition_that_stores_heat():
    edge = heatproof.pin_edge_condition(s=0.1j)
    assert (np.linalg.eigvalsh(edge.admittance.imag) > 0).all()


@pytest.mark.parametrize(
    ("method", "time", "to_plate", "tolerance"),
    [
        ("thin-plate", 10.0, 0.04658034399, 1e-9),
        ("thin-plate", np.inf, -0.03868949804, 1e-9),
        ("lumped", 2.0, 0.3025581753, 1e-9),
        ("fem", np.inf, -0.03868949804, 0.03),
    ],
)
def test_heat_flows_balance_and_have_the_independently_computed_values(
    method, time, to_plate, tolerance
):
    case = FILES / "short-step.toml" if method == "lumped" else "pin"
    flows = heatproof.pin_heat_flows(case, [time, 0], method=method).set_index("t")
    assert flows.loc[time, "to_plate"] == pytest.approx(to_plate, rel=tolerance)
    assert abs(flows.loc[time].sum()) < 1e-11
    assert (flows.loc[0] == 0).all()


@pytest.mark.parametrize(
    ("function", "arguments", "words"),
    [
        ("pin_edge_condition", {"case": "rod"}, "needs the case pin"),
        ("pin_edge_condition", {"s": -1.0}, "poles"),
        ("pin_edge_condition", {"s": np.nan}, "finite"),
        ("pin_edge_condition", {"s": [0, 1]}, "one finite number"),
        ("pin_edge_condition", {"method": "fem"}, "thin-plate, lumped"),
        ("pin_heat_flows", {"t": -1}, "0 or later"),
        ("pin_heat_flows", {"method": "bessel"}, "thin-plate, lumped, fem"),
        ("pin_heat_flows", {"parameters": CLOSED}, "no steady state"),
    ],
)
def test_the_functions_refuse_bad_arguments(function, arguments, words):
    with pytest.raises(heatproof.InputError, match=words):
        getattr(heatproof, function)(**arguments)


@pytest.mark.parametrize(
    ("method", "parameters", "time", "words"),
    [
        ("thin-plate", {}, 0.1, "before heat has crossed the plate"),
        ("thin-plate", {"rod_conductivity": 1.1}, np.inf, "conducts only 1 times"),
        ("thin-plate", {"top_face.film": 5e3}, np.inf, "a face whose Biot number"),
        ("fem-thin-plate", {"upper_side.film": 8e3}, np.inf, "an arm whose Biot number"),
        ("lumped", SHORT, 1.7, "before heat has run along the arms"),
        ("lumped", {"upper_tip": {"temperature": 100.0}}, np.inf, "an arm as long as"),
    ],
)
def test_a_model_warns_where_it_is_poor(method, parameters, time, words):
    with pytest.warns(heatproof.HeatproofWarning, match=words):
        heatproof.evaluate("pin", EDGE | {"t": [time]}, method=method, parameters=parameters)


@pytest.mark.parametrize(
    ("flags", "point", "words"),
    [
        (["--set", "plate_radius=0.0004"], {}, ["plate_radius", "greater than rod_radius"]),
        ([f"--set={name}={{flux=0}}" for name in CLOSED], {}, ["no steady state"]),
        (["--set", "top_face={temperature=3}"], {}, ["top_face", "held temperature"]),
        (["--set", "upper_side={flux=3}"], {}, ["upper_side", "flux other than 0"]),
        (["--method", "lumped"], {}, ["held upper_tip"]),
        ([], {"r": [0.002], "z": [0.005]}, ["point 1", "outside"]),
    ],
)
def test_bad_input_is_refused(refuses, points_file, flags, point, words):
    refuses(["eval", "pin", "--at", points_file(**EDGE | point), *flags], *words)

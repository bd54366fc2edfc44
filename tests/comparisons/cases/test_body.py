"""The reference of a body, its error estimate, and the studies that prove it."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfc

import heatproof
from benchmarks.body import against_reference_values
from benchmarks.proofs.cases import page_of
from benchmarks.proofs.planting import failing_study
from comparisons.cases.body import balance, bracket, refinement
from comparisons.cases.lookup import load
from fem.solver.space.field import Field
from problems.errors import HeatproofWarning, NotApplicableError

STORED = Path(__file__).parents[2] / "stored" / "body"
# `python -m benchmarks body` takes the slow sets too.
QUICK_SETS = (
    *("iso-10211-1", "iso-10211-2", "nafems-cylinder", "plate-with-hole"),
    *("sfpe-7", "tilted-fibres", "warm-start"),
)
SQUARE = [{"x": [0, 1], "y": [0, 1]}]
HOT_AND_COLD = {
    "hot": {"where": {"x": 0}, "temperature": 1},
    "cold": {"where": {"x": 1}, "temperature": 0},
}


def square(surfaces=HOT_AND_COLD, **material):
    return {
        "materials": {"a": {"boxes": SQUARE, "conductivity": 1} | material},
        "surfaces": surfaces,
    }


def chessboard(contrast):
    """By Keller's theorem, its conductance is the geometric mean of the two conductivities."""
    data = square()
    squares = [{"x": [0, 0.5], "y": [0, 0.5]}, {"x": [0.5, 1], "y": [0.5, 1]}]
    data["materials"]["b"] = {"boxes": squares, "conductivity": contrast}
    return data


def assert_covers(data, points, exact, largest):
    found = heatproof.evaluate("body", points, parameters=data)
    assert (np.abs(found["temperature"] - exact) <= found["error_estimate"]).all()
    assert found["error_estimate"].max() <= largest


@pytest.mark.parametrize("name", QUICK_SETS)
def test_the_points_and_the_totals_of_a_set_are_within_their_tolerances(name):
    table = against_reference_values(name)
    assert (table["error"] <= table["tolerance"]).all(), table.to_string()
    assert (table["error_estimate"] <= 5 * table["tolerance"]).all(), table.to_string()


def test_a_fast_flow_gets_its_layer_resolved():
    x = np.array([0.5, 0.98, 0.995])
    data = square(heat_capacity=1, velocity=[200, 0])
    assert_covers(data, {"x": x, "y": 0.3}, 1 - np.exp(200 * (x - 1)), 3e-3)


def test_a_flow_that_is_out_of_reach_is_refused():
    with pytest.raises(NotApplicableError, match="cell Péclet number is still"):
        heatproof.evaluate(
            "body", {"x": [0.5], "y": 0.5}, parameters=square(heat_capacity=4e6, velocity=[1, 1])
        )


def test_an_early_time_gets_its_skin_resolved():
    x = np.array([0.001, 0.004, 0.01, 0.3])
    data = square(heat_capacity=1) | {"initial_temperature": 0}
    assert_covers(data, {"x": x, "y": 0.3, "t": 1e-5}, erfc(x / np.sqrt(4e-5)), 2e-3)


@pytest.mark.parametrize("film", ["T", {"by_temperature": [[0, 0], [2, 2]]}])
def test_a_film_may_depend_on_the_temperature(film):
    # The flux 1 − T equals T·T.
    surfaces = HOT_AND_COLD | {"cold": {"where": {"x": 1}, "film": film, "ambient": 0}}
    assert_covers(square(surfaces), {"x": [1.0], "y": 0.3}, (np.sqrt(5) - 1) / 2, 1e-6)


def test_a_mesh_that_is_too_large_to_refine_is_compared_with_linear_elements(monkeypatch):
    monkeypatch.setitem(refinement.AFFORDABLE, 2, (1, 1, 1))
    x = np.array([0.2, 0.7])
    with pytest.warns(HeatproofWarning, match="have not converged"):
        assert_covers(square(source=2), {"x": x, "y": 0.3}, 1 - x**2, 0.6)


def test_a_mild_chessboard_is_within_its_estimate():
    found = heatproof.evaluate("body", quantity="heat_flow:hot", parameters=chessboard(4))
    assert abs(found["value"][0] - 2) <= found["error_estimate"][0] <= 1e-3


def test_conductors_that_touch_at_a_corner_are_warned_of(monkeypatch):
    monkeypatch.setitem(refinement.AFFORDABLE, 2, (30_000, 1, 1))
    with pytest.warns(HeatproofWarning, match="converge slowly"):
        heatproof.evaluate("body", quantity="heat_flow:hot", parameters=chessboard(1e4))
    assert bracket.study(load("body", chessboard(1e4)).problem, 0).verdict == "inconclusive"


@pytest.mark.parametrize("geometry", ["plane", "axisymmetric"])
def test_the_bracket_holds_the_heat_flow_through_layers_and_a_contact(geometry):
    layers = {"a": ([1, 2], 3), "b": ([2, 4], 0.5)}
    data = {
        "geometry": geometry,
        "materials": {
            name: {"boxes": {"x": x, "y": [0, 1]}, "conductivity": conductivity}
            for name, (x, conductivity) in layers.items()
        },
        "surfaces": {
            "hot": {"where": {"x": 1}, "temperature": 10},
            "cold": {"where": {"x": 4}, "resistance": 0.2, "ambient": 0},
        },
        "contacts": [{"between": ["a", "b"], "resistance": 0.7}],
    }
    exact = 10 / (1 / 3 + 0.7 + 2 / 0.5 + 0.2)
    if geometry == "axisymmetric":
        exact = 20 * np.pi / (np.log(2) / 3 + 0.7 / 2 + np.log(2) / 0.5 + 0.2 / 4)
    outcome = bracket.study(load("body", data).problem, 0)
    assert outcome.verdict == "pass"
    assert outcome.table[["lower", "upper"]].to_numpy() == pytest.approx(exact, rel=1e-5)


def test_the_bracket_takes_a_matrix_and_an_axis(monkeypatch):
    monkeypatch.setitem(bracket._MOST_FACETS, 2, 20_000)
    patch = {"hot": {"where": {"y": 0, "x": [0, 0.5]}, "temperature": 1}}
    data = square(HOT_AND_COLD | patch, conductivity={"xx": 2, "xy": 0.7, "yy": 1})
    outcome = bracket.study(load("body", data | {"geometry": "axisymmetric"}).problem, 0)
    assert outcome.verdict == "pass"
    assert 0 < outcome.table["gap"].iloc[-1] < 1e-2


@pytest.mark.parametrize("mistake", page_of("body").MISTAKES, ids=lambda each: each.name)
def test_a_wrong_heat_flow_fails_the_bracket(mistake, monkeypatch):
    monkeypatch.setitem(bracket._MOST_FACETS, 2, 20_000)
    assert failing_study("body", mistake) == "bracket"


@pytest.mark.parametrize("start", [None, "x*y"])
def test_the_balance_closes_with_every_term_and_fails_on_a_wrong_one(start, monkeypatch):
    data = square(heat_capacity="1 + T/9", source="3*x", source_slope=-2, velocity=["y", 0])
    body = load("body", data | {"initial_temperature": start}).problem
    assert balance.study(body, 0).verdict == "pass"
    right = Field.heat_flow
    monkeypatch.setattr(Field, "heat_flow", lambda field, name: 1.02 * right(field, name))
    assert balance.study(body, 0).verdict == "fail"


@pytest.mark.parametrize("start", [None, 300])
def test_a_body_in_which_nothing_happens_balances(start):
    data = square({"hot": {"where": {"x": 0}, "temperature": 300}}, heat_capacity=1)
    assert (
        balance.study(load("body", data | {"initial_temperature": start}).problem, 0).verdict
        == "pass"
    )


@pytest.mark.parametrize("path", sorted(STORED.glob("*.toml")), ids=lambda path: path.stem)
def test_a_stored_body_keeps_its_data(path, tmp_path):
    with warnings.catch_warnings(action="error"):
        (tmp_path / "again.toml").write_text(heatproof.describe(path).toml)
        assert load(tmp_path / "again.toml").problem == load(path).problem
    assert {"heat_flow"} == {target.quantity.kind for target in load(path).targets}

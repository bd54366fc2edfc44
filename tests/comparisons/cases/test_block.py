import numpy as np
import pytest

import heatproof
from analytic.block.green import green
from comparisons.cases.block import CASE, studies
from comparisons.cases.block.elements import evaluate
from comparisons.cases.block.orders import expected_orders
from comparisons.cases.block.studies import EVERY_FEATURE
from comparisons.cases.lookup import load, make_problem
from comparisons.cases.presets import PRESETS
from comparisons.commands.run.findings import Findings
from comparisons.studies.case import grid
from comparisons.studies.defaults import studies_of
from comparisons.studies.suite import run_study
from problems.cases.block import Block

STUDIES = {study.name: study for study in studies_of(CASE)}
SOLVED = {}
DATA = [
    *("size.0", "conductivity.0", "conductivity.1", "conductivity.2", "heat_capacity", "source"),
    *("initial_temperature", "x_min.temperature", "x_max.film", "x_max.ambient", "y_min.flux"),
    *("beam.power.1", "beam.absorptivity", "beam.radius", "beam.path.1.0", "beam.path.2.2"),
    *("y_max.film", "y_max.ambient", "z_min.temperature", "z_max.film", "z_max.ambient"),
]


@pytest.fixture
def solved_once(monkeypatch):
    """Keeps the finite elements' answers, since only the reference changes."""

    def remembered(block, **arguments):
        if (key := (arguments["t"][0], arguments["degree"])) not in SOLVED:
            SOLVED[key] = evaluate(block, **arguments)
        return SOLVED[key]

    monkeypatch.setattr(studies.elements, "evaluate", remembered)


@pytest.mark.usefixtures("solved_once")
@pytest.mark.parametrize("name", DATA)
def test_a_datum_that_the_reference_takes_one_percent_too_high_fails(name, monkeypatch):
    value = data = EVERY_FEATURE.model_dump()
    for key in name.split("."):
        value = value[int(key) if key.isdigit() else key]
    wrong = make_problem(load("block").case, data, {name: 1.01 * value})
    monkeypatch.setattr(studies, "green", lambda _, **points: green(wrong, **points))
    assert run_study(STUDIES["every-feature"], Block()).verdict == "fail"


@pytest.mark.parametrize("name", [name for name in PRESETS if PRESETS[name].case == "block"])
def test_finite_elements_confirm_each_preset(name):
    assert studies.fourier_numbers(load(name).problem, refine=0).verdict == "pass"


@pytest.mark.parametrize("name", ["nafems-t4", "exactpack-rectangle"])
def test_a_singular_corner_does_not_fail_correct_elements(name):
    outcome = run_study(STUDIES["simplices-p2"], load(name).problem)
    assert outcome.verdict == "pass"
    assert outcome.observed_order < 2


@pytest.mark.parametrize(
    ("data", "lowest"),
    [
        ({}, (2, 3)),
        ({"y_min": {"flux": 1}}, (1.75, 2)),
        ({"x_min": {"flux": 1}}, (2, 2.5)),
        ({"x_min": {"flux": 1}, "conductivity": (40, 40, 10)}, (2, 2.25)),
        ({"x_min": {"flux": 1}, "conductivity": 1}, (1.75, 2)),
        ({"y_min": {"temperature": 0}}, (1, 1)),
        (
            {"beam": {"power": 1, "radius": 1e-3, "path": [[0, 0.02, 0.02], [1, 0.03, 0.02]]}},
            (2, 2.5),
        ),
    ],
)
def test_the_lowest_order_follows_the_edges(data, lowest):
    assert tuple(expected_orders(Block(**data), degree).lowest for degree in (1, 2)) == lowest


def test_nodes_where_the_temperature_jumps_do_not_hide_a_mistake():
    points = grid(x=np.linspace(0, 2, 9), y=np.linspace(0, 2, 9))
    exact = heatproof.evaluate("exactpack-rectangle", {**points, "t": np.inf})["temperature"]

    def verdict(offset):
        table = {**points, "T": np.where(exact == 0.5, 1, exact + offset)}
        return heatproof.check("exactpack-rectangle", table, time=np.inf, tolerance=1e-3).verdict

    assert (verdict(1e-4), verdict(1e-2)) == ("pass", "fail")


def test_the_report_of_a_beam_shows_its_thermal_cycles():
    made = Findings("steel-track")
    made.draw_solution(load("steel-track"))
    assert list(made.figures) == ["field", "history", "methods"]
    assert "with the path of the beam" in made.figures["field"].caption

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import heatproof
from comparisons.cases.lookup import load
from comparisons.cases.melt import CASE
from comparisons.studies.methods import apply

STORED = Path(__file__).parents[2] / "stored" / "case-files"


@pytest.mark.parametrize("name", ["ice", "aluminium", "alloy", "one-phase"])
def test_the_default_length_is_that_of_the_reference_set(name):
    given = load(STORED.parents[1] / "reference" / "melt" / f"{name}.toml").problem
    data = given.model_dump(exclude={"length"})
    assert CASE.problem(**data).length == given.length


def test_a_stored_case_file_keeps_its_meaning():
    assert load(STORED / "melt.toml").problem == load("alloy").problem


def test_a_shown_case_file_leaves_the_length_to_follow_an_edit(cli):
    Path("mine.toml").write_text(cli("show", "melt", "--toml").out, encoding="utf-8")
    assert load("mine.toml", {"end_time": 4 * 36000}).problem.length == 1.3


@pytest.mark.parametrize("start", [10, 0])
def test_finite_elements_give_every_column_at_any_time(start):
    at = {"x": [0, 0.001, 0, 0.04], "t": [0, 36, 36000, 36000]}
    melt, at = (
        load("melt", {"initial_temperature": start}).problem,
        {n: np.array(v, float) for n, v in at.items()},
    )
    exact, found = (apply(method, melt, at, level=3) for method in CASE.methods)
    # One of the 80 cells that the front passes.
    assert_allclose(found.temperature, exact.temperature, atol=20 / 80)
    for column, values in exact.extras.items():
        assert_allclose(found.extras[column], values, rtol=1 / 80)


def results(melt):
    times = tuple(melt.end_time * np.linspace(0.25, 1, 16))
    for level in (1, 2, 3, 4):
        yield pd.concat(
            pd.DataFrame({"x": field.body.mesh.p[0], "t": field.time, "T": field.values})
            for field in CASE.solve(melt, level, 1, times)
        )


def test_check_passes_a_right_solver_and_names_a_wrong_latent_heat():
    ice = load("melt").problem
    assert heatproof.check("melt", list(results(ice))).verdict == "pass"
    wrong = heatproof.check("melt", list(results(ice.replace(latent_heat=1.05 * ice.latent_heat))))
    assert wrong.verdict == "fail"
    assert "latent_heat" in wrong.reason


@pytest.mark.parametrize(
    ("options", "x", "t", "words"),
    [
        (["--set", "latent_heat=0"], 0, 1, "latent_heat must be greater than 0"),
        (["--set", "length=0"], 0, 1, "length must be greater than 0"),
        (["--set", "melting_range=-1"], 0, 1, "melting_range"),
        (["--set", "solid={ conductivity = 1 }"], 0, 1, "solid.heat_capacity is missing"),
        (["--set", "surface_temperature=0"], 0, 1, "use the case wall"),
        (["--set", "melting_range=11"], 0, 1, "use the case wall"),
        (["--set", "length=0.5"], 0, 1, "Give 0.61 m"),
        ([], -1, 1, "outside the body"),
        ([], 0, np.inf, "the front never stops"),
        (["--method", "fem"], 0.7, 1, "beyond the finite model"),
        (["--method", "fem"], 0, 4e4, "feels the far end"),
    ],
)
def test_bad_input_gets_one_clear_message(refuses, points_file, options, x, t, words):
    refuses(["eval", "melt", "--at", points_file(x=[x], t=[t]), *options], words)


@pytest.mark.parametrize(("x", "t", "words"), [(0.9, 100, "0.61"), (0.5, 5e4, "far end")])
def test_check_refuses_what_lies_beyond_the_finite_model(refuses, points_file, x, t, words):
    refuses(["check", "melt", points_file(x=[0, 0.1, x], t=t, T=10.0)], words)

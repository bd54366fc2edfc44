"""A solver that has one datum wrong is told which."""

import json

import numpy as np
import pandas as pd
import pytest

import heatproof
from benchmarks.verdicts import rates
from benchmarks.verdicts.corpus import verdicts
from benchmarks.verdicts.families import SHELL, WALL
from comparisons.cases.catalogue import NAMES, built_in
from comparisons.results.causes.suspects import scaled_in_same_body
from heatproof import check
from problems.edits import data_of
from problems.errors import HeatproofError

ONE_LAYER = {"layers": [{"thickness": 0.1, "conductivity": 1.3, "heat_capacity": 2e6}]}


def in_wall(changes=None, time=3000, extra=lambda x: 0):
    """Tables of the wall with other data, and a mesh error of the second order."""
    levels = []
    for count in (20, 30, 45):
        x = np.linspace(0, 0.1, count)
        exact = heatproof.evaluate(
            "wall", {"x": x, "t": time}, parameters=ONE_LAYER | (changes or {})
        )
        mesh_error = 30 * np.sin(40 * x) / count**2
        levels.append(pd.DataFrame({"x": x, "T": exact["temperature"] + mesh_error + extra(x)}))
    return levels


def changes_of(found):
    return {suspect["parameter"]: suspect["change"] for suspect in found.suspects}


@pytest.mark.parametrize(
    ("name", "value", "change", "words"),
    [
        ("outer.film", 12.24, 0.02, "as if outer.film were 2.0 % higher"),
        ("inner.temperature", 895.5, -0.005, "as if inner.temperature were 0.50 % lower"),
        ("layers.0.heat_capacity", 2.4e6, 0.2, "as if layers.0.heat_capacity were 20 % higher"),
    ],
)
def test_the_datum_and_its_change_are_named(name, value, change, words):
    found = check("wall", in_wall({name: value}), parameters=ONE_LAYER, time=3000)
    assert found.verdict == "fail"
    assert changes_of(found)[name] == pytest.approx(change, rel=0.03)
    assert words in found.reason


def test_data_with_the_same_effect_are_all_named():
    found = check("wall", in_wall(time=3060), parameters=ONE_LAYER, time=3000)
    expected = {"t": 0.02, "layers.0.heat_capacity": -0.0196}
    assert {name: changes_of(found)[name] for name in expected} == pytest.approx(expected, rel=0.03)
    assert "cannot tell them apart" in found.reason
    assert "time step" in found.reason


@pytest.mark.parametrize("extra", [lambda x: 3 * np.sin(70 * x), lambda x: 273.15])
def test_nothing_is_named_if_no_datum_fits_or_the_cause_is_known(extra):
    found = check("wall", in_wall(extra=extra), parameters=ONE_LAYER, time=3000)
    assert (found.verdict, found.suspects) == ("fail", [])


def test_radiation_in_celsius_is_named():
    data = {**ONE_LAYER, "outer": {"emissivity": 0.8, "surroundings": 20}}
    levels = [
        heatproof.evaluate(
            "wall",
            {"x": np.linspace(0, ONE_LAYER["layers"][0]["thickness"], count), "t": np.inf},
            parameters={**data, "absolute_zero": 0},
        )[["x", "t", "temperature"]]
        for count in (10, 20, 40)
    ]
    found = check("wall", levels, parameters={**data, "absolute_zero": -273.15})
    assert next(iter(changes_of(found).items())) == ("absolute_zero", -1)
    assert "in kelvin" in found.reason


def test_the_search_can_be_left_out():
    found = check("wall", in_wall(time=3060), parameters=ONE_LAYER, time=3000, suspects=False)
    assert (found.verdict, found.suspects) == ("fail", [])


def test_a_formula_is_scaled_as_a_whole():
    rng, levels = np.random.default_rng(0), []
    for count in (100, 200, 400):
        at = {"r": rng.uniform(1.3, 1.9, count), "phi": rng.uniform(0.3, 1.1, count)}
        hot = heatproof.evaluate("spiral", at, parameters={"source": "1.05 * (1 + x)"})
        levels.append(hot[["r", "phi", "temperature"]])
    found = check("spiral", levels, parameters={"source": "1 + x"})
    assert changes_of(found) == pytest.approx({"source": 0.05, "conductivity": -0.0476}, rel=0.01)


@pytest.mark.parametrize("name", NAMES)
def test_every_datum_is_named_as_set_names_it_and_no_geometry_is(name):
    problem, names = built_in(name).problem(), []
    for datum, unit in data_of(problem):
        try:
            changed = scaled_in_same_body(problem, datum, unit, 0.999)
        except HeatproofError:
            continue
        names.append(datum)
        value = changed.model_dump()
        for key in datum.split("."):
            value = value[int(key) if key.isdecimal() else key]
        assert heatproof.describe(name, {datum: value}).case == name
        assert changed != problem
    assert any("conductivity" in each for each in names)
    assert not {"inner_radius", "radius", "omega1", "thickness", "size.0"} & set(names)


def test_json_and_the_report_have_the_suspects(cli, tmp_path):
    for number, level in enumerate(in_wall({"outer.film": 12.24})):
        level.to_csv(f"{number}.csv", index=False)
    layers = "layers=[{thickness=0.1, conductivity=1.3, heat_capacity=2e6}]"
    flags = ["--set", layers, "--time", 3000, "--format", "json", "--out", "found"]
    finished = cli("check", "wall", "0.csv", "1.csv", "2.csv", *flags)
    best = json.loads(finished.out)["suspects"][0]
    assert best == {
        "parameter": "outer.film",
        "change": pytest.approx(0.02, rel=0.03),
        "kind": "factor",
        "text": "as if outer.film were 2.0 % higher",
    }
    assert (tmp_path / "found" / "remainder.png").is_file()


def test_the_rates_on_a_small_corpus():
    table = verdicts(15, seed=2, families=(WALL, WALL, SHELL))
    assert (table["size"] >= 2).sum() >= 10
    assert [str(row) for row in rates(table) if not row.met] == []

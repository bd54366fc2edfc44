import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest

import heatproof
from comparisons.cases.solver_tests.catalogue import find_tests
from fem.external.command import Command
from problems.formulas import parse_formula

ROOT = Path(__file__).parents[3]
SCHEMA = json.loads((ROOT / "docs" / "model.schema.json").read_text())
STORED = ROOT / "tests" / "stored" / "model-format-1"


def data_of(name, degree=1, **parameters):
    (test,) = find_tests([name], parameters=parameters)
    return json.loads(json.dumps(test.model(0, degree, Command()).as_dict(), allow_nan=False))


@pytest.mark.parametrize("name", heatproof.list_tests()["test"])
def test_every_test_fits_the_schema(name):
    jsonschema.validate(data_of(name), SCHEMA)


def shape_of(data):
    """The path of each key, with the type of its value."""
    if isinstance(data, dict):
        return {(key, *rest) for key, value in data.items() for rest in shape_of(value)}
    if isinstance(data, list):
        return {("[]", *rest) for item in data for rest in shape_of(item)}
    return {("number" if isinstance(data, int | float) else type(data).__name__,)}


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.stem)
def test_what_format_1_had_is_still_written(path):
    stored = json.loads(path.read_text())
    jsonschema.validate(stored, SCHEMA)
    assert shape_of(stored) <= shape_of(data_of(path.stem))


def test_a_load_is_sampled_at_the_steps_and_at_the_nodes():
    data = data_of("held-in-time")
    held = next(each for each in data["surfaces"] if each["name"] == "inner")["temperature"]
    times = np.array([0, *data["time_steps"]])
    assert np.ravel(held["values"]) == pytest.approx(20 + 100 * np.sin(np.pi * times / 160))

    data = data_of("source-in-space", degree=2)
    (material,) = data["materials"]
    x, y = np.array(data["mesh"]["nodes"])[material["nodes"]].T
    assert material["source"]["values"] == [pytest.approx(200 * x * (1 + y))]


def test_a_formula_in_temperature_is_sampled_over_all_that_is_reached():
    data = data_of("conductivity-in-T", **{"layers.0.conductivity": "50*exp(-T/2000)"})
    at, values = np.array(data["materials"][0]["conductivity"]["table"]).T
    reached = np.linspace(20, 500, 97)
    assert np.interp(reached, at, values) == pytest.approx(50 * np.exp(-reached / 2000), rel=1e-6)


def test_the_nodes_of_a_contact_face_each_other():
    data = data_of("contact", degree=2)
    near, far = np.array(data["contacts"][0]["facets"])
    nodes = np.array(data["mesh"]["nodes"])
    assert nodes[near] == pytest.approx(nodes[far])
    assert not np.intersect1d(near, far).size


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("moving-beam", {"beam.path": [[0, 0.01, 0.01], [5, 0.02, 0.01], [15, 0.02, 0.005]]}),
        ("source-in-space", {"source": "200*r*phi + y"}),
        ("advection-in-time", {}),
    ],
)
def test_the_formula_of_each_load_in_space_gives_its_values(name, parameters):
    data = data_of(name, **parameters)
    nodes, times = np.array(data["mesh"]["nodes"]), np.array([0, *data["time_steps"]])
    loads = [
        (part["nodes"], load)
        for part in (*data["materials"], *data["surfaces"])
        for load in (*part.values(), *part.get("velocity", ()))
        if isinstance(load, dict) and set(load["variables"]) - {"t"}
    ]
    assert loads
    for own, load in loads:
        at = dict(zip("xyz", nodes[own].T, strict=False), t=times[: len(load["values"]), None])
        found = parse_formula(load["formula"], "xyzt")(**at)
        assert found == pytest.approx(np.array(load["values"]), rel=1e-9, abs=1e-6)


def test_the_start_has_a_value_for_each_node():
    data = data_of("initial-field", degree=2)
    x, y = np.transpose(data["mesh"]["nodes"])
    assert data["initial_field"] == pytest.approx(20 + 100 * np.exp(10 * x) * np.sin(25 * y + 0.4))

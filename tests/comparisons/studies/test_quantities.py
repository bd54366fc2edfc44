import math

import numpy as np
import pytest

import heatproof
from comparisons.cases.lookup import load
from heatproof import HeatproofWarning, InputError

PIPE = """
case = "wall"
shape = "cylinder"
inner_position = 0.1
layers = [{ thickness = 0.1, conductivity = 2, heat_capacity = 1e6 }]
inner = { temperature = 100 }
outer = { temperature = 0 }
"""
THROUGH_THE_PIPE = 2 * math.pi * 2 * 100 / math.log(2)


def values(case, quantities, **options):
    table = heatproof.evaluate(case, quantity=quantities, **options)
    assert list(table) == ["quantity", "t", "value", "error_estimate"]
    return table["value"].to_numpy(), table["error_estimate"].to_numpy()


def pipe(folder, *targets):
    path = folder / "pipe.toml"
    path.write_text(PIPE + "".join(f"[[targets]]\n{target}\n" for target in targets))
    return path


@pytest.mark.parametrize("method", [None, "fem"])
def test_a_pipe_has_its_textbook_quantities(tmp_path, method):
    names = "heat_flow:inner,heat_flow:outer,mean:layer_0,max:layer_0,min:outer"
    found, estimates = values(pipe(tmp_path), names, method=method)
    mean = 100 * (1 / (2 * math.log(2)) - 1 / 3)
    errors = np.abs(found - [THROUGH_THE_PIPE, -THROUGH_THE_PIPE, mean, 100, 0])
    assert (errors <= estimates + 1e-12).all()
    assert estimates.max() < 1e-3


def test_a_layer_far_thinner_than_the_cells_is_integrated(tmp_path):
    slab, time, diffusivity = {"shape": "slab"}, 1e-4, 2e-6
    rise = 100 - load(pipe(tmp_path)).problem.initial_temperature
    slab["outer.temperature"] = 100 - rise
    found, _ = values(pipe(tmp_path), "heat_flow:inner,mean:layer_0", time=time, parameters=slab)
    assert found[0] == pytest.approx(2 * rise / math.sqrt(math.pi * diffusivity * time), rel=1e-7)
    stored = 2 * rise * math.sqrt(diffusivity * time / math.pi) / 0.1
    assert found[1] - (100 - rise) == pytest.approx(stored, rel=1e-4)


def test_the_flows_balance_past_a_singular_corner():
    flows, estimates = values("nafems-t4", "heat_flow:x_max,heat_flow:y_min,heat_flow:y_max")
    assert abs(flows.sum()) <= estimates.sum() < 1e-3


def test_an_extreme_between_the_nodes_is_found():
    data = {"x_min": {"temperature": 0}, "x_max": {"temperature": 10}, "source": 52e3}
    data |= {"y_min": {"flux": 0}, "y_max": {"flux": 0}}
    (found,), _ = values("nafems-t4", "max:body", parameters=data)
    peak = 0.3 + 10 / 600
    assert found == pytest.approx(500 * peak**2, rel=1e-9)


def test_an_infinite_heat_flow_is_not_called_converged():
    with pytest.warns(HeatproofWarning, match="infinite"):
        _, estimates = values("exactpack-rectangle", "heat_flow:y_max,heat_flow:y_min")
    assert estimates[0] == np.inf > 1e-8 > estimates[1]


def test_the_time_of_a_quantity_takes_a_unit():
    assert heatproof.evaluate("wall", quantity="max:outer", time="2 min")["t"].tolist() == [120]


@pytest.mark.parametrize(
    ("case", "options", "words"),
    [
        ("wall", {"quantity": "flux:outer"}, "heat_flow:SURFACE"),
        ("wall", {"quantity": "heat_flow:layer_0"}, "outer"),
        ("wall", {"quantity": "mean:outter"}, "outer"),
        ("wall", {"quantity": "mean:outer", "time": 0}, "after 0"),
        ("shell", {"quantity": "mean:body", "time": 1}, "steady"),
        ("rod", {"quantity": "mean:axis"}, "no area"),
        ("wall", {}, "either"),
    ],
)
def test_a_quantity_that_does_not_exist_is_refused(case, options, words):
    with pytest.raises(InputError, match=words):
        heatproof.evaluate(case, **options)


@pytest.mark.parametrize(("shift", "verdict"), [(0.9, "pass"), (1.1, "fail")])
def test_the_reference_is_held_to_a_case_files_targets(tmp_path, shift, verdict):
    flow = f'quantity = "heat_flow:inner"\nvalue = {THROUGH_THE_PIPE + shift}\ntolerance = 1'
    point = 'quantity = "T"\nat = ["200 mm"]\ntime = "1 h"\nvalue = 0\ntolerance = 1e-3'
    setup = load(pipe(tmp_path, flow, point))
    outcome = setup.case.studies[-1].function(setup.problem, 0)
    assert outcome.table["verdict"].tolist() == [verdict, "pass"]
    assert outcome.verdict == verdict

    (tmp_path / "copy.toml").write_text(heatproof.describe(tmp_path / "pipe.toml").toml)
    assert load(tmp_path / "copy.toml").targets == setup.targets


@pytest.mark.parametrize("name", ["nafems-t2", "nafems-t3", "nafems-t4"])
def test_a_preset_meets_its_target_and_keeps_it_only_for_its_own_data(name):
    setup = load(name)
    assert setup.case.studies[-1].function(setup.problem, 0).verdict == "pass"
    assert not load(name, {"initial_temperature": 7}).targets


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ('quantity = "T"\nvalue = 1\ntolerance = 1', r"at = \[x\]"),
        ('quantity = "T"\nat = [5]\nvalue = 1\ntolerance = 1', "outside the body"),
        ('quantity = "mean:top"\nvalue = 1\ntolerance = 1', "inner"),
        ('quantity = "mean:inner"\nvalue = nan\ntolerance = 1', "finite"),
        ('quantity = "mean:inner"\nvalue = 1\ntolerance = 0', "positive"),
        ('quantity = "mean:inner"\nvalue = 1', "tolerance is missing"),
        ('quantity = "mean:inner"\nvalue = 1\ntolerence = 1', "tolerance"),
        ('quantity = "heat_flow:inner"\nvalue = "1 W"\ntolerance = 1', "W/m"),
    ],
)
def test_a_bad_target_is_refused_by_its_number(tmp_path, target, words):
    with pytest.raises(InputError, match=f"target 1: .*{words}"):
        load(pipe(tmp_path, target))

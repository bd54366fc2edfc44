import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import heatproof
from comparisons.cases.lookup import load
from comparisons.studies.defaults import studies_of
from fem import forms
from problems.formulas import parse_formula

MANUAL = Path(__file__).parents[3] / "docs/manufactured-solutions.md"
TWO_MATERIALS = MANUAL.read_text(encoding="utf-8").split("```toml")[1].split("```")[0]


@pytest.fixture
def two(tmp_path):
    (path := tmp_path / "two.toml").write_text(TWO_MATERIALS)
    return str(path)


def outcome_of(name, setup):
    (study,) = (each for each in studies_of(setup.case) if each.name == name)
    return study.function(setup.problem, 0)


def random_body(seed):
    """Return a box with one material, in which each term and kind of surface may or may not be."""
    random = np.random.default_rng(seed)

    def number(low, high):
        return round(random.uniform(low, high), 2)

    def maybe(**data):
        return data if random.random() < 0.6 else {}

    axes, is_transient = "xyz" if seed % 6 == 5 else "xy", seed % 2 == 0
    geometry = "axisymmetric" if seed % 3 == 1 else "plane"
    start = number(0.1, 0.5) * (seed % 4 != 0)
    box = {axis: (start, start + number(0.6, 1.2)) for axis in axes}
    phase = "0" if geometry == "axisymmetric" else number(0.2, 1)
    waves = [f"cos({number(1, 2)}*x + {phase})"]
    waves += [f"sin({number(1, 2)}*{axis} + {number(0.2, 1)})" for axis in axes[1:]]
    conductivities = [
        number(1, 3),
        [number(1, 3) for _ in axes],
        f"{number(1, 3)} + T/200 + x*x*y",
        [[0, number(1, 3)], [1000, number(4, 6)]],
        {axis * 2: number(2, 3) for axis in axes} | {"xy": number(-1, 1) * (start > 0)},
    ]
    material = {
        "boxes": [box],
        "exact": f"300 + 40*{'*'.join(waves)}" + "*exp(-t)" * is_transient,
        "conductivity": conductivities[seed % 5],
        "heat_capacity": random.choice(["3", "1 + T/150"]).item(),
        **maybe(source_slope=number(-3, 0)),
        **maybe(velocity=[f"{number(-1, 1)}*(1 + y)" for _ in axes]),
        **maybe(latent_heat=500, melting_temperature=200, melting_range=200),
    }
    cooled = maybe(film=random.choice(["4", "2 + T/100", "3 + x"]).item(), ambient=280)
    surfaces = {
        "top": {"where": [{"y": box["y"][1]}], **cooled, **maybe(emissivity=0.7, surroundings=400)},
        "side": {"where": [{"x": box["x"][1]}]},
    }
    return {"geometry": geometry, "materials": {"solid": material}, "surfaces": surfaces}


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("seed", range(12))
def test_our_elements_have_their_full_order_on_random_bodies(seed, degree):
    outcome = outcome_of(f"twin-p{degree}", load("body", random_body(seed)))
    assert outcome.verdict == "pass", outcome.reason
    assert outcome.observed_order == pytest.approx(degree + 1, abs=0.2)


def test_the_sources_of_two_materials_are_those_found_by_hand(two):
    solution, (x, y) = heatproof.manufacture(two), np.array([[0.3, 1.7], [0.2, 0.9]])
    assert_allclose(solution.source("a", x=x, y=y), (2 * x**2 - 4) * np.cos(y))
    assert_allclose(solution.source("b", x=x, y=y), (3 + 4 * x) * np.cos(y))
    with pytest.raises(heatproof.InputError, match="name one of the materials first: a, b"):
        solution.source(x=x, y=y)

    code = {}
    exec(solution.code("python"), code)
    balancing = -2 * x**2 * np.sin(1) - 3 * (1 - x**2 * np.cos(1))
    assert_allclose(code["top_on_a_flux"](x, 1.0, 0.0, 1.0), balancing)
    assert code["right_temperature"](2.0, 0.0) == pytest.approx(2.2)


def test_the_formulas_give_the_heat_flows(two, cli):
    flows = cli(
        "eval",
        two,
        "--quantity",
        "heat_flow:right",
        "--quantity",
        "heat_flow:top",
        "--format",
        "csv",
    )
    assert_allclose(flows.table["value"], [4 * np.sin(1), -(2 / 3 + 9) * np.sin(1)])


def test_the_elements_solve_a_body_whose_surfaces_are_cut_into_pieces(two, cli):
    found = cli("eval", two, "--quantity", "heat_flow:top", "--method", "fem", "--format", "csv")
    assert found.table["value"].item() == pytest.approx(-(2 / 3 + 9) * np.sin(1), rel=1e-5)
    assert heatproof.run(two, jobs=1).verdict == "pass"


def test_a_solver_is_verified_on_the_formulas(two):
    assert heatproof.verify("scikit-fem", two).verdict == "pass"


@pytest.mark.parametrize("degree", [1, 2])
def test_a_flux_through_curved_faces_keeps_a_solvers_order(degree, tmp_path):
    shutil.copy(Path(__file__).parents[2] / "reference/body/ring.msh", tmp_path)
    (ring := tmp_path / "ring.toml").write_text(
        'case = "body"\nmesh = "ring.msh"\n'
        'materials.steel = { conductivity = "2 + T/10", exact = "3 + sin(x)*exp(y)" }\n'
        "surfaces = { outside = { film = 4, ambient = 1 }, inside = {} }\n"
    )
    (score,) = heatproof.verify("scikit-fem", ring, degree=degree).table.itertuples()
    assert score.verdict == "pass"
    assert score.observed_order == pytest.approx(degree + 1, abs=0.15)


def test_each_load_reaches_another_solver_as_a_formula_with_its_values():
    setup = load("body", random_body(4))  # it reaches its axis, and is transient
    model = setup.case.model(setup.problem, 0, 2, (0.5,))
    for load_, x in [(model.materials["solid"].source, model.mesh.p)] + [
        (surface.flux or surface.temperature, model.mesh.p) for surface in model.surfaces.values()
    ]:
        at = {"x": x[0], "y": x[1], "t": 0.3}
        assert np.isfinite(load_(**at)).all()
        assert_allclose(parse_formula(load_.text, "xyt")(**at), load_(**at))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"contacts.0.resistance": 0.2}, "a and b do not fit.*misses R q by up to 0.4 K"),
        ({"materials.b.conductivity": 6}, "the heat flux jumps by up to 0.8 W/m²"),
        ({"contacts": []}, "the temperature jumps by up to 0.4 K"),
        ({"materials.a.exact": "log(x)"}, "materials.a.exact or its source is not finite"),
        ({"materials.a.exact": "abs(x - 0.5)"}, "materials.a.exact: no finite source"),
        ({"materials.a.conductivity": "0.5 - T"}, "not always positive"),
        ({"materials.a.exact": "x + y", "geometry": "axisymmetric"}, "across the axis"),
        ({"materials.a.source": 1}, "derived from exact"),
    ],
)
def test_formulas_that_are_no_solution_are_refused(two, change, words):
    with pytest.raises(heatproof.InputError, match=words):
        heatproof.evaluate(two, {"x": [0.5], "y": [0.5]}, parameters=change)


def test_a_table_whose_knee_is_crossed_expects_a_lower_order():
    data = random_body(1)
    data["materials"]["solid"]["conductivity"] = [[0, 1], [320, 2], [400, 1]]
    outcome = outcome_of("twin-p2", load("body", data))
    assert (outcome.verdict, outcome.expected_order.lowest) == ("pass", 1)


@pytest.mark.parametrize(
    ("form", "slip"),
    [
        ("contact", lambda v, w: w.T * v * w.resistance),
        ("film", lambda v, w: 1.02 * w.film * (w.T - w.ambient) * v),
    ],
)
def test_the_twin_sees_a_slip_in_a_form(monkeypatch, form, slip):
    contact = {"between": ["mineral_wool", "timber_stud"], "resistance": 0.5}
    setup = load("body", {"contacts": [contact]})
    assert outcome_of("twin-p2", setup).verdict == "pass"
    monkeypatch.setattr(getattr(forms, form), "form", slip)
    assert outcome_of("twin-p2", setup).verdict == "fail"

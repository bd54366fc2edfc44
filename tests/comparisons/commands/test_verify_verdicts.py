"""What `verify` judges beyond the order in space, and what it does not hold against a solver."""

import shlex
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import heatproof
from comparisons.cases.solver_tests.catalogue import find_tests
from comparisons.commands.verify.score import SolverRun
from comparisons.commands.verify.trial import score
from fem.external.adapter import KnownFault
from fem.external.catalogue import SOLVERS
from fem.external.function import Function


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def ours(model):
    return SOLVERS["scikit-fem"].solve(model, Path(), 60)


def python(code):
    return shlex.join([sys.executable, "-c", code])


def scored(solver, test, tolerance=None, **options):
    """The score of one test, without the search for a cause."""
    adapter = solver if isinstance(solver, Function) else Function(solver)
    run = SolverRun(adapter.configured("all", **options), 1, 60, Path.cwd(), tolerance=tolerance)
    return score(run, find_tests([test], cells=options.get("cells"))[0])


def in_the_pipe(radii, error=0.0):
    """The exact solution of `held` at these radii."""
    return {"r": radii, "T": 120 - 100 * np.log(radii / 0.02) / np.log(3) + error}


@pytest.mark.parametrize(
    ("error", "tolerance", "verdict"),
    [
        (3e-5, None, "pass"),
        (3e-4, None, "inconclusive"),
        (3e-4, 1e-3, "pass"),
        (3e-3, 1e-3, "inconclusive"),
        (np.nan, 1e-3, "fail"),
    ],
)
def test_a_fixed_resolution_is_judged_by_its_accuracy(error, tolerance, verdict):
    result = in_the_pipe(np.linspace(0.02, 0.06, 30), error)
    assert scored(lambda model: result, "held", tolerance).verdict == verdict


@pytest.mark.parametrize(("error", "verdict"), [(0, "pass"), (1e-9, "pass"), (0.01, "fail")])
def test_a_spectral_solver_needs_no_order(error, verdict):
    def solver(model):
        return in_the_pipe(np.linspace(0.02, 0.06, 10 * 2**model.level), error)

    assert scored(solver, "held").verdict == verdict


@pytest.mark.parametrize(("own_points", "verdict"), [(True, "inconclusive"), (False, "fail")])
def test_the_order_of_linear_cells_does_not_pass_for_quadratic_ones(own_points, verdict):
    def solver(model):
        x, y = model.named_mesh.x[:, ::-1] if not own_points else model.mesh.p[:, :-1] * 0.999
        radii = np.hypot(x, y).clip(0.02)
        scale = radii / np.hypot(x, y)
        exact = 20 + 100 * np.log(0.06 / radii)
        return {"x": x * scale, "y": y * scale, "T": exact + (0.06 - radii) / 4**model.level}

    found = scored(solver, "curved")
    assert (found.verdict, found.expected.lowest) == (verdict, 3)


def stepped_by(error_of_steps):
    """A solver whose error in time is this function of its longest step."""
    return lambda model: np.full(
        model.mesh.nvertices, 100 + error_of_steps(np.diff(model.time_steps).max())
    )


@pytest.mark.parametrize(
    ("error", "order", "verdict"),
    [
        (lambda step: step, 1, "pass"),
        (lambda step: step**2, 2, "pass"),
        (lambda step: step, 2, "fail"),
        (lambda step: step**1.6, 2, "inconclusive"),
        (lambda step: 1e-3 * step, 2, "skipped"),
        (lambda step: 0, 1, "skipped"),
        (lambda step: max(step, 2), 1, "skipped"),
        (lambda step: 1e30 if step > 3 else step, 1, "fail"),
    ],
)
def test_the_order_in_time_is_held_to_the_one_stated(error, order, verdict):
    assert scored(stepped_by(error), "time-order", time_order=order).verdict == verdict


@pytest.mark.parametrize(
    ("change", "verdict", "words"),
    [
        (lambda flow, h: flow, "pass", "at the order"),
        (lambda flow, h: flow * (1 + 0.2 * h), "pass", "at the order 1.0"),
        (lambda flow, h: flow / (2 * np.pi), "fail", "84 % at h = 0"),
        (lambda flow, h: -flow, "fail", "200 %"),
        (lambda flow, h: flow * 1.01, "fail", "expected 1 or more"),
        (lambda flow, h: np.nan, "fail", "not finite"),
        (lambda flow, h: "much", "fail", "no number"),
    ],
)
def test_reported_heat_flows_are_judged(change, verdict, words):
    def solver(model):
        result = ours(model)
        flows = {name: change(q, 0.5**model.level) for name, q in result["heat_flows"].items()}
        return {"T": result["T"], "heat_flows": flows}

    found = scored(solver, "heat-flow", tolerance=10)
    assert (found.verdict, words in found.reason) == (verdict, True), found.reason


def test_a_solver_that_gives_no_heat_flows_is_told_how():
    assert "heat_flows.json" in scored(lambda model: ours(model)["T"], "heat-flow").reason


def test_held_surfaces_that_meet_may_split_their_heat_in_any_way():
    def solver(model):
        result = ours(model)
        result["heat_flows"]["x_min"] += result["heat_flows"]["z_max"]
        result["heat_flows"]["z_max"] = 0
        return result

    assert scored(solver, "3-d-heat-flow", cells="quad", time_order=2).verdict == "pass"


@pytest.mark.parametrize(
    ("offset", "lowest_order", "verdict"),
    [(0.0, -np.inf, "pass"), (0.1, -np.inf, "known"), (1, -np.inf, "fail"), (0.1, 0.8, "fail")],
)
def test_a_known_fault_excuses_only_a_failure_of_its_size(offset, lowest_order, verdict):
    class Faulty(Function):
        def known_fault(self, model):
            return KnownFault("It runs warm.", 2e-3, lowest_order)

    found = scored(Faulty(lambda model: ours(model)["T"] + offset), "held")
    assert (found.verdict, "It runs warm." in found.reason) == (verdict, verdict == "known")


def test_a_front_is_judged_over_several_times():
    assert scored(SOLVERS["scikit-fem"], "one-phase").verdict == "pass"


def test_blowing_up_is_put_down_to_the_steps_and_not_to_a_film():
    def explicit(model):
        return ours(model)["T"] * (1e20**model.level if "film" in model.needs else 1)

    result = heatproof.verify(explicit, "transient", "quench", time_order=2, jobs=1)
    assert result.table["verdict"].tolist() == ["pass", "fail"]
    assert ["unstable" in each and "smaller steps" in each for each in result.findings] == [True]


def test_needs_beyond_can_are_skipped_without_starting_the_solver():
    tests = "held", "film", "anisotropic"
    started = []

    def solver(model):
        started.append(model.needs)
        return ours(model)

    result = heatproof.verify(solver, *tests, can="held, Flux", jobs=1)
    assert (set(started), result.verdict) == ({"held"}, "pass")
    assert result.findings[0].startswith("Never tested: flux, film, ")
    assert "--can" in heatproof.verify(solver, "anisotropic").findings[0]


def test_a_solver_that_declines_sectors_is_told_of_the_grid():
    def on_boxes(model):
        if model.as_dict()["box"] is None:
            raise heatproof.NotApplicableError("boxes only")
        return ours(model)

    assert "--cells grid" in heatproof.verify(on_boxes, "source", "radiation", jobs=1).findings[0]
    assert heatproof.verify(on_boxes, "radiation", cells="grid").verdict == "pass"


def test_an_expected_failure_is_known_and_leaves_the_status_alone(cli):
    arguments = ["verify", "--command", "false", "held", "--expect-fail", "held", "--jobs", 1]
    finished = cli(*arguments, "--junit", "j.xml", "--format", "csv")
    assert (finished.status, finished.table["verdict"][0]) == (0, "known")
    assert "exit status 1" in ElementTree.parse("j.xml").find(".//skipped").text
    assert cli(*arguments, "flux").status == 1
    result = heatproof.verify("scikit-fem", "held", expect_fail=["held", "film"])
    assert result.findings == ["--expect-fail is no longer needed for held."]


def test_the_same_crash_is_printed_once_and_is_the_text_of_each_junit_failure(cli):
    crash = ["--command", "sh -c 'echo no licence; exit 9'", "--junit", "j.xml", "--jobs", 1]
    assert cli("verify", *crash, "held", "flux", "film").out.count("licence") == 1
    failures = ElementTree.parse("j.xml").findall(".//failure")
    assert ["no licence" in each.text for each in failures] == [True] * 3


def test_the_last_line_before_status_77_is_the_reason():
    result = heatproof.verify("held", command=python("print('a\\nno sectors\\n'); exit(77)"))
    assert result.table["reason"][0] == "The solver cannot state this: no sectors."


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--can", "flim"], ["film"]),
        (["--can", ""], ["need"]),
        (["--cells", "hex"], ["simplex"]),
        (["--time-order", 0], ["time_order"]),
        (["--tolerance", "nan"], ["tolerance"]),
        (["--expect-fail", "flim"], ["film"]),
        (["."], ["no case files"]),
    ],
)
def test_bad_options_are_refused(refuses, options, words):
    refuses(["verify", "scikit-fem", "held", *options], *words)


@pytest.mark.parametrize(("offset", "verdict"), [(0.0, "pass"), (0.2, "fail")])
def test_a_solver_that_is_as_good_as_the_reference_of_a_body_passes(offset, verdict):
    def solver(model):
        x, y = model.named_mesh.x
        return heatproof.evaluate("body", {"x": x, "y": y})["temperature"].to_numpy() + offset

    result = heatproof.verify(solver, "body", degree=2, jobs=1)
    assert result.verdict == verdict
    assert ("within the reference's own" in result.table["reason"][0]) == (verdict == "pass")

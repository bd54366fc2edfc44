"""A user's Method on a built-in case."""

import time
from dataclasses import replace

import numpy as np
import pytest

import heatproof
from analytic.melt import neumann
from comparisons.cases.melt import CASE as MELT
from comparisons.cases.shell import CASE as SHELL

EXACT = SHELL.reference.function


def too_warm(shell, r):
    return heatproof.Values(EXACT(shell, r).temperature + shell.outer_radius)


def scheme(order, mistake=0.0):
    def function(shell, r, *, level):
        return heatproof.Values(
            EXACT(shell, r).temperature + np.cos(r) / 2 ** (order * level) + mistake
        )

    return heatproof.Method("mine", "", function, levels=(1, 2, 3, 4), order=order)


WARM = heatproof.Method("warm", "too warm by the outer radius", too_warm)
QUICK = replace(SHELL, studies=SHELL.studies[3:4])


@pytest.mark.parametrize(
    ("method", "verdict"),
    [
        (scheme(1), "pass"),
        (scheme(1.5), "pass"),
        (scheme(4), "pass"),
        (replace(scheme(1), order=2), "fail"),
        (scheme(2, mistake=0.5), "fail"),
        (WARM, "measured"),
    ],
)
def test_run_holds_a_method_to_its_own_order(method, verdict):
    summary = heatproof.run(QUICK, methods=[method]).summary
    assert summary["study"].tolist() == ["columns", method.name]
    assert summary["verdict"].tolist() == ["pass", verdict]


def test_a_front_lowers_the_order_that_is_asked_of_a_method():
    def on_a_front(melt, x, t, *, level):
        exact = neumann(melt, x, t).temperature
        return heatproof.Values(exact + 0.5**level)

    method = heatproof.Method("mine", "", on_a_front, levels=(1, 2, 3), order=2)
    row = heatproof.run(replace(MELT, studies=MELT.studies[-1:]), methods=method).summary.iloc[-1]
    assert (row["verdict"], row["expected_order"], row["expected_order_max"]) == ("pass", 1, 2)


def test_bench_gives_processor_time_and_the_cheapest_apart_from_the_reference(tmp_path):
    def idle(shell, r, *, level):
        time.sleep(0.03 * (level == 4))
        return scheme(4).function(shell, r, level=level)

    alone = replace(SHELL, methods=SHELL.methods[:1])
    result = heatproof.bench(alone, methods=[replace(scheme(4), function=idle)], out=tmp_path)
    rows = result.table.query("method == 'mine'")
    assert rows["level"].tolist() == [1, 2, 3, 4]
    assert rows["seconds"].max() < 0.03
    assert result.cheapest["method"].iloc[-1] == "bessel"
    assert result.cheapest_other["method"].fillna("none").tolist() == ["mine", "mine", "none"]
    assert "apart from the reference, no method" in (tmp_path / "report.md").read_text("utf-8")


def test_a_sweep_takes_a_method_beside_a_name(tmp_path):
    arguments = {"vary": {"outer_radius": [1.5, 2]}, "methods": [WARM, "series-2"], "out": tmp_path}
    table = heatproof.sweep("shell", **arguments, jobs=1)
    assert table["method"].tolist() == ["warm", "series-2"] * 2
    assert table["error"][::2].tolist() == pytest.approx([1.5, 2])
    with pytest.warns(heatproof.HeatproofWarning, match="If your method has changed"):
        assert heatproof.sweep("shell", **arguments, jobs=1).equals(table)


def test_a_sweep_names_its_level_and_measures_as_bench_does(cli):
    finished = cli(
        "sweep",
        "shell",
        "--vary",
        "source=1000",
        "--method",
        "fem",
        "--format",
        "csv",
        "--jobs",
        "1",
    )
    assert finished.table[["level", "degree"]].to_numpy().tolist() == [[6, 2]]
    assert "fem (level 6, degree 2) is within" in finished.err

    def vague(shell, r):
        return heatproof.Values(EXACT(shell, r).temperature, np.full_like(r, 0.25))

    case = replace(SHELL, methods=(heatproof.Method("vague", "", vague), WARM))
    swept = heatproof.sweep(case, {"outer_radius": [1.5]}, jobs=1)["error"][0]
    timed = heatproof.bench(case, parameters={"outer_radius": 1.5}).table["error"][1]
    assert swept == timed == pytest.approx(1.75)


@pytest.mark.parametrize(
    "command",
    [
        heatproof.run,
        heatproof.bench,
        lambda case, **named: heatproof.sweep(case, {"source": [1]}, **named),
    ],
)
@pytest.mark.parametrize(
    ("method", "words"), [(too_warm, "not a Method"), (replace(WARM, name="fem"), "its own name")]
)
def test_what_is_no_new_method_is_refused(command, method, words):
    with pytest.raises(heatproof.InputError, match=words):
        command("shell", methods=[method])


@pytest.mark.parametrize("fields", [{"order": 2}, {"levels": (0, 1)}, {"levels": (0,), "order": 0}])
def test_an_order_needs_levels_and_a_value(fields):
    with pytest.raises(heatproof.InputError, match="order"):
        heatproof.Method("mine", "", too_warm, **fields)

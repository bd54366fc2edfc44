"""Results with several steps, and with times that a file has rounded."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from comparisons.accuracy.orders import Orders
from comparisons.cases.catalogue import built_in
from heatproof import InputError, check, evaluate

DECAY = "sin(2*x) * exp(-t)"
COUNTS = (10, 20, 40)


def steps(count, times, error=lambda t, h: t * h**2):
    x, t = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, count + 1), times))
    return pd.DataFrame({"x": x, "t": t, "T": np.sin(2 * x) * np.exp(-t) + error(t, 1 / count)})


def halved_steps(**options):
    return [steps(count, np.linspace(0, 1, count // 2 + 1), **options) for count in COUNTS]


def test_the_error_is_pooled_over_the_shared_steps_after_the_start():
    found = check(results=halved_steps(), exact=DECAY, time="all")
    shared = np.linspace(0.2, 1, 5)
    found.assert_passed()
    assert found.levels["rms"].iloc[0] == pytest.approx(np.sqrt(np.mean(shared**2)) / 100)
    assert found.levels["max"].iloc[0] == pytest.approx(0.01)
    assert found.history["rms"].tolist()[-5:] == pytest.approx(shared / 1600)
    assert "5 times from 0.2 to 1" in found.setting


def test_a_mistake_that_is_gone_by_the_last_step_is_seen():
    levels = halved_steps(error=lambda t, h: h**2 + 0.01 * np.sin(np.pi * t))
    assert check(results=levels, exact=DECAY).verdict == "pass"
    assert check(results=levels, exact=DECAY, time="all").verdict == "fail"


def test_a_start_that_the_meshes_do_not_resolve_is_no_failure():
    levels = halved_steps(error=lambda t, h: h**2 + (t < 0.21) * h)
    found = check(results=levels, exact=DECAY, time="all")
    assert (found.verdict, "too coarse for the start" in found.reason) == ("inconclusive", True)
    wrong_start = halved_steps(error=lambda t, h: h**2 + (t < 0.21) * 0.1)
    assert check(results=wrong_start, exact=DECAY, time="all").verdict == "fail"


def test_an_early_step_that_is_not_finite_fails():
    levels = halved_steps(error=lambda t, h: np.where(np.isclose(t, 0.4), np.inf, h**2))
    assert check(results=levels, exact=DECAY, time="all", tolerance=1e9).verdict == "fail"


def test_results_that_share_no_step_are_refused():
    with pytest.raises(InputError, match=r"share no step.*result 2 has 2 steps from 0 to 0.7"):
        check(results=[steps(10, [0, 1]), steps(20, [0, 0.7])], exact=DECAY, time="all")


def test_a_case_with_a_front_pools_its_later_steps_unasked():
    case = replace(built_in("wall"), orders=lambda *_: Orders(1, 2, "front"))
    levels = []
    for count in COUNTS:
        x, t = np.meshgrid(np.linspace(0, 0.09, count + 1), 100.0 * np.arange(1, 13))
        exact = evaluate("wall", {"x": x.ravel(), "t": t.ravel()})
        levels.append(exact[["x", "t"]].assign(T=exact["temperature"] + 1 / count))
    assert "10 times from 300 to 1200" in check(case, levels).setting
    assert check(case, levels, time=1200).verdict == "inconclusive"


def test_a_time_with_six_digits_matches_one_with_all_and_is_no_mistake():
    exact, time = "sin(2*x) * exp(-t) + 1000*t", 1 / 3
    levels = [steps(count, [time], lambda t, h: 1000 * t + 1e-3 * h**2) for count in COUNTS]
    rounded = [level.assign(t=0.333333) for level in levels]
    check(results=[levels[0], *rounded[1:]], exact=exact).assert_passed()
    check(results=rounded, exact=exact, time=time).assert_passed()
    assert check(results=rounded, exact=exact).verdict == "inconclusive"


def test_the_command_pools_renames_columns_and_plots_against_time(cli, tmp_path):
    for number, level in enumerate(halved_steps()):
        level.assign(id=1).to_csv(f"{number}.csv", index=False, header=False)
    flags = ["--columns", "x,t,T,_", "--time", "all", "--out", "found", "--format", "json"]
    found = json.loads(cli("check", "--exact", DECAY, "0.csv", "1.csv", "2.csv", *flags).out)
    assert (found["verdict"], len(found["history"])) == ("pass", 15)
    assert (tmp_path / "found" / "history.png").is_file()
    assert len(pd.read_csv("found/history.csv")) == 15

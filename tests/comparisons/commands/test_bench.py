from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import heatproof
from analytic.shell import series
from comparisons.cases.shell import CASE as SHELL
from comparisons.commands.bench.command import cheapest_of


def test_every_method_is_timed_over_its_knob(cli):
    finished = cli("bench", "shell", "--set", "outer_radius=1.6", "--format", "csv")
    table = finished.table.set_index("method")

    assert table.index.unique().tolist() == ["bessel", "series-1", "series-2", "fem"]
    assert (table["seconds"] > 0).all()
    assert table.loc["bessel", "note"] == "its own estimate"
    # The paper's figure, on its 11 radii, is 0.415609.
    assert table.loc["series-2"].set_index("terms")["error"][1] == pytest.approx(0.4156, rel=0.02)
    assert table["error"].min() >= table.loc["bessel", "error"]
    linear = table.loc["fem"].query("degree == 1")
    assert linear["unknowns"].tolist() == [3, 9, 33, 129]
    assert linear["error"].is_monotonic_decreasing
    assert "To 1e-8" in finished.err
    assert len(pd.read_csv("results/bench/cheapest.csv")) == 3
    assert Path("results/bench/shell/work-precision.png").stat().st_size > 10_000


def test_the_cheapest_is_the_quickest_that_is_good_enough():
    table = pd.DataFrame(
        [("rough", 1, 5e-3), ("no answer", 0.1, None), ("fine", 3, 1e-6), ("slow", 9, 1e-7)],
        columns=["method", "seconds", "relative_error"],
    )
    cheapest = cheapest_of(table.assign(case="any", note=""))
    assert cheapest["target"].tolist() == [1e-2, 1e-4, 1e-8]
    assert cheapest["method"].fillna("none").tolist() == ["rough", "fine", "none"]


def test_every_timing_pays_for_its_set_up_and_a_refusal_is_a_row():
    cached_at_the_start = []

    def watched(shell, r):
        cached_at_the_start.append(series.term_ratio.cache_info().currsize)
        return series.series(shell, r, algorithm=1)

    def refusing(shell, r):
        raise heatproof.NotApplicableError("not for these data")

    methods = (heatproof.Method("watched", "", watched), heatproof.Method("refusing", "", refusing))
    table = heatproof.bench(replace(SHELL, methods=(SHELL.reference, *methods))).table
    assert set(cached_at_the_start) == {0}
    assert table["note"][2] == "no answer: not for these data"
    assert table["error"].isna().tolist() == [False, False, True]

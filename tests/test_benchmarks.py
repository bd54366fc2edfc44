"""The benchmarks' bookkeeping. Nothing here is timed, or needs NGSolve."""

import math

import numpy as np
import pandas as pd

from analytic.spiral.rational import smallest_fit
from benchmarks.points import disagreement
from benchmarks.rows import Row, write_rows
from benchmarks.timing import race
from problems.cases.spiral import Spiral


def test_only_a_sound_ratio_within_its_target_is_met(tmp_path):
    rows = [
        Row("quick", 0.5, 1, "", {"seconds": 2.0}),
        Row("slow", 1.5, 1, "", {}),
        Row("unmeasured", math.nan, 1, "", {}),
        Row("quick but wrong", 0.5, 1, "", {}, fault="the errors differ"),
    ]
    write_rows(rows, tmp_path)

    table = pd.read_csv(tmp_path / "benchmarks.csv")
    assert list(table) == ["name", "ratio", "target", "met"]
    assert table["met"].tolist() == [True, False, False, False]
    assert math.isnan(table["ratio"][3])
    details = pd.read_csv(tmp_path / "benchmark-details.csv")
    assert details.to_numpy().tolist() == [["quick", "seconds", 2.0]]


def test_timed_values_that_are_wrong_or_missing_are_a_fault():
    right, sample = np.linspace(1, 2, 10), slice(None, None, 2)
    assert not disagreement(right, sample, right[sample])
    assert "differs" in disagreement(0 * right, sample, right[sample])
    assert "not finite" in disagreement(np.append(right[:-1], np.nan), sample, right[sample])


def test_no_cache_is_carried_from_one_repeat_to_the_next():
    fits = []
    race(lambda: fits.append(smallest_fit(Spiral())), repeats=2)
    assert fits[0] is not fits[1]

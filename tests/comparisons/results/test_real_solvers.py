"""Files from FEniCSx, NGSolve and FiPy, against errors that were integrated apart from us."""

import json
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
import pytest

SOLVERS = Path(__file__).parents[2] / "solver-output"
SHELL = ["check", "shell", "--set", "outer_radius=1.6"]
LINEAR = sorted((SOLVERS / "fenicsx-axisymmetric-p1").glob("*.xdmf"))


@pytest.mark.parametrize(
    ("files", "rms", "largest", "verdict", "order"),
    [
        (
            "fenicsx-axisymmetric-p1/*.xdmf",
            [9.7593e-2, 2.5560e-2, 6.4706e-3],
            [7.655e-2, 2.033e-2, 5.155e-3],
            "pass",
            2,
        ),
        (
            "fenicsx-axisymmetric-p2/*.pvd",
            [4.4605e-3, 5.7310e-4, 7.2733e-5],
            [5.008e-3, 6.383e-4, 8.120e-5],
            "pass",
            3,
        ),
        (
            "fenicsx-source-2-percent-high/*.xdmf",
            [8.6398e-2, 9.4618e-2, 9.7233e-2],
            [0.1445, 0.1400, 0.1382],
            "fail",
            0,
        ),
        (
            "ngsolve-annulus-p1/*.vtu",
            [1.0629, 0.26781, 6.7104e-2],
            [0.4887, 0.1832, 6.136e-2],
            "pass",
            2,
        ),
        ("fipy-cell-centres/*.tsv", None, [4.059e-2, 1.047e-2, 2.657e-3], "pass", 2),
    ],
)
def test_figures_and_verdicts(cli, files, rms, largest, verdict, order):
    flags = ["--axisymmetric"] if files.startswith("fenicsx") else []
    finished = cli(*SHELL, *sorted(SOLVERS.glob(files)), *flags, "--format", "json")
    found = json.loads(finished.out)
    levels = pd.DataFrame(found["levels"])
    assert (found["verdict"], finished.status) == (verdict, int(verdict == "fail"))
    assert found["observed_order"] == pytest.approx(order, abs=0.05)
    assert found["expected_order"] == (order or 2)
    assert ("stalls" in found["reason"]) == (verdict == "fail")
    assert levels["max"].tolist() == pytest.approx(largest, rel=2e-3)
    if rms is None:
        assert [level[name] for level in found["levels"] for name in ("l2", "h1")] == [None] * 6
    else:
        assert levels["rms"].tolist() == pytest.approx(rms, rel=2e-3)


def test_a_mistake_in_quadratic_elements_of_which_the_file_keeps_the_corners(cli):
    exact = "300 + 50*sin(2*x)*cos(y)*exp(z/2) + 20*x*y*z"
    finished = cli("check", "--exact", exact, *(SOLVERS / "fenicsx-corners-of-p2").glob("*.xdmf"))
    assert (finished.status, finished.out.partition(":")[0]) == (3, "inconclusive")


def test_an_axisymmetric_file_that_is_read_as_plane(refuses):
    refuses([*SHELL, *LINEAR], "outside the body", "give --axisymmetric")


@pytest.mark.parametrize(
    ("count", "flags", "status", "verdict"),
    [
        (1, [], 0, "measured"),
        (1, ["--tolerance", 0.02], 0, "pass"),
        (1, ["--tolerance", 0.001], 1, "fail"),
        (2, [], 3, "inconclusive"),
        (3, ["--tolerance", 0.001], 1, "fail"),
        (3, ["--order", 3], 1, "fail"),
    ],
)
def test_the_exit_status_follows_the_verdict(cli, count, flags, status, verdict):
    finished = cli(*SHELL, *LINEAR[:count], "--axisymmetric", *flags)
    assert (finished.status, finished.out.partition(":")[0]) == (status, verdict)
    assert "the steady state (the step stamped 0)" in finished.out


def test_out_has_the_table_and_the_error_fields(cli):
    printed = cli(*SHELL, *LINEAR, "--axisymmetric", "--out", "found", "--format", "csv").table
    pd.testing.assert_frame_equal(pd.read_csv("found/levels.csv"), printed)
    for number, largest in enumerate(printed["max"]):
        fields = meshio.read(f"found/error-{number}.vtu").point_data
        np.testing.assert_array_equal(fields["error"], fields["temperature"] - fields["reference"])
        assert np.abs(fields["error"]).max() == pytest.approx(largest)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([*SHELL], "then the result files"),
        (["check", *LINEAR], "give a case"),
        ([*SHELL, LINEAR[0], LINEAR[0], "--axisymmetric"], "same result on the same mesh"),
        ([*SHELL, *LINEAR, "--sizes", "1,2"], "3 positive numbers"),
        ([*SHELL, *LINEAR, "--sizes", "a"], "cannot read the sizes"),
        ([*SHELL, *LINEAR, "--tolerance", "nan"], "positive number"),
        ([*SHELL, *LINEAR, "--order", "0"], "0.5 or more"),
        ([*SHELL, *LINEAR, "--time", "-1"], "0 or later"),
        ([*SHELL, *LINEAR, "--length-unit", "kg"], "not a unit of length"),
        ([*SHELL, *LINEAR, "--field", "u"], "Choose from: T"),
        (["check", "--exact", "x", *LINEAR, "--set", "a=1"], "no parameters"),
        (["check", "--exact", "1/(x-1)", *LINEAR], "no finite value"),
    ],
)
def test_bad_input_leaves_nothing_behind(refuses, arguments, words):
    refuses([*arguments, "--out", "found"], words)
    assert not list(Path().glob("found/*"))

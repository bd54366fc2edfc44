"""The main job, a case at a time, with its whole report."""

from pathlib import Path

import pandas as pd
import pytest

import heatproof
from comparisons.cases.catalogue import CATALOGUE, NAMES, built_in


@pytest.mark.parametrize("name", NAMES)
def test_the_suite_passes_and_its_report_is_whole(cli, compile_latex, name):
    finished = cli("run", name)

    assert finished.status == 0, finished.out
    summary = pd.read_csv("results/summary.csv")
    assert set(summary["verdict"]) <= {"pass", "measured"}
    assert summary["observed_order"].notna().any()
    written = {path.name for path in Path("results", name).iterdir()}
    tables = {f"{study}.{suffix}" for study in summary["study"] for suffix in ("csv", "tex")}
    assert written >= tables | {"field.png", "methods.png", "convergence.png", "case.toml"}
    assert heatproof.describe(f"results/{name}/case.toml").toml == heatproof.describe(name).toml
    assert "summary" in compile_latex(Path("results/tables.tex"))


@pytest.mark.parametrize("entry", CATALOGUE, ids=NAMES)
def test_the_catalogue_tells_the_truth(entry):
    case = built_in(entry.case)
    assert case.name == entry.case
    assert entry.methods == ", ".join(method.name for method in case.methods)
    assert entry.coordinates == ", ".join(case.problem().coordinates)

import numpy as np
import pytest
from numpy.testing import assert_allclose

import heatproof
from comparisons.cases.weld import CASE, studies
from comparisons.studies.defaults import studies_of
from comparisons.studies.suite import run_study
from fem.cases import weld as model
from problems.cases.weld import Weld
from problems.errors import NotApplicableError

STUDIES = {study.name: study for study in studies_of(CASE)}


@pytest.mark.parametrize("changes", [{"film": 0.0, "end_time": 0.01}, {"film": 1e6}])
@pytest.mark.parametrize("study", ["cooling-p1", "history", "energy"])
def test_the_suite_passes_without_cooling_and_with_much(study, changes):
    outcome = run_study(STUDIES[study], Weld(**changes))
    assert outcome.verdict == "pass", outcome.reason


@pytest.mark.parametrize(
    ("study", "mistake"),
    [
        ("heating-p1", {"power": 3000.0}),
        ("cooling-p2", {"on_time": 2.02}),
        ("history", {"conductivity": 40.01}),
        ("energy", {"film": 30.0}),
    ],
)
def test_a_planted_mistake_fails(monkeypatch, study, mistake):
    solve = model.solve
    monkeypatch.setattr(model, "solve", lambda weld, *rest: solve(weld.replace(**mistake), *rest))
    monkeypatch.setattr(studies, "_quartic", studies._quartic.__wrapped__)  # keeps no solution
    assert run_study(STUDIES[study], Weld()).verdict == "fail"


def test_finite_elements_answer_anywhere_and_at_any_time():
    at = {"r": [0, 1e-5, 0, 0.004, 5, 0.004], "t": [0, 1, 2.5, 100, 1, np.inf]}
    exact, found = (heatproof.evaluate("weld", at, method=name) for name in ("hantush", "fem"))
    assert_allclose(found["temperature"], exact["temperature"], rtol=1e-6)


def test_the_burning_source_is_refused(refuses, points_file):
    refuses(["eval", "weld", "--at", points_file(r=[1e-3, 0], t=[1, 1])], "point 2", "infinite")


def test_the_mesh_is_not_used_once_the_heat_reaches_its_rim():
    with pytest.raises(NotApplicableError, match="raise end_time"):
        CASE.solve(Weld(), 0, 1, (300.0,))

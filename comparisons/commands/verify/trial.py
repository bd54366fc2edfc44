"""One solver on one test: solve on each level, and judge the results."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from comparisons.accuracy.orders import Orders
from comparisons.accuracy.verdicts import Verdict
from comparisons.cases.solver_tests.levels import LEVELS, SolverTest
from comparisons.results.assessment import assess
from comparisons.results.causes.suspects import Suspect
from comparisons.results.options import Criteria, Reading
from comparisons.results.truth import CaseTruth
from fem.external.adapter import Adapter
from fem.external.command import Command
from fem.external.function import nodal_result
from fem.external.processes import SolverFailure
from fem.model import Model
from fem.model.data import AXES
from meshes.results.reading import read_result
from meshes.results.result import Result
from meshes.results.selection import Selection
from meshes.writing import write_vtu
from problems.errors import HeatproofError, InputError, NotApplicableError

# A level costs about this many times the one before, in 3-D or in time.
_COST_OF_A_LEVEL = 16
# An inconclusive test gets one more level if that should take less than this (s).
_BUDGET = 30.0
# A solver's known error can look like a datum that is off by up to this share, and no more.
_SLIGHT_CHANGE = 0.005
# Of the largest coordinate. A node that was printed with six digits is still that node.
_SAME_PLACE = 1e-5


@dataclass(frozen=True)
class Trial:
    """What holds for all the tests of one run."""

    adapter: Adapter
    degree: int
    timeout: float  # s, for each level
    folder: Path  # in which each test gets a folder, and in that each level
    # Whether to write each level's input and result there, for a solver that has no files.
    writes_files: bool = False


@dataclass(frozen=True)
class Score:
    """How a solver did on one test."""

    verdict: Verdict
    reason: str
    needs: str = ""
    seconds: float = 0.0  # of the solver, over all levels
    observed_order: float | None = None
    expected: Orders | None = None
    error: float | None = None  # rms, on the finest level
    levels: pd.DataFrame = field(default_factory=pd.DataFrame)
    suspects: Sequence[Suspect] = ()


def score(trial: Trial, test: SolverTest) -> Score:
    """Run a test. Whatever the solver does wrong ends up in the score, and stops no other test."""
    needs, results = "", []
    seconds: list[float] = []
    try:
        for level in range(LEVELS + 1):
            model = test.model(level, trial.degree, trial.adapter)
            needs = model.needs
            trial.adapter.require_statable(model)
            folder = trial.folder / test.name / f"level-{level}"
            results.append(_solved(trial, model, folder, seconds))
            if level >= LEVELS - 1:
                found = _judged(test, model, results)
                is_costly = _COST_OF_A_LEVEL * seconds[-1] > min(_BUDGET, trial.timeout)
                if found.verdict != "inconclusive" or is_costly:
                    break
        found = _with_known_error(found, trial.adapter.known_error(model))
    except NotApplicableError as refusal:
        found = Score("skipped", _sentence(str(refusal)))
    except SolverFailure as failure:
        found = Score("fail", f"On level {level} the solver {failure}")
    except HeatproofError as error:
        found = Score("inconclusive", f"There is no reference to judge by: {error}.")
    reason = found.reason.replace(f"{trial.folder / test.name}/", "")
    return replace(found, reason=reason, needs=needs, seconds=sum(seconds))


def _solved(trial: Trial, model: Model, folder: Path, seconds: list[float]) -> Any:
    """Return one level's result. Append the solver's time to `seconds`, even if it fails."""
    folder.mkdir(parents=True)
    if trial.writes_files and not model.line_sources:  # model.json has no key for those
        Command().write(model, folder)
    start = time.perf_counter()
    try:
        result = trial.adapter.solve(model, folder, trial.timeout)
    finally:
        seconds.append(time.perf_counter() - start)

    with suppress(InputError):  # judging it will say what is wrong
        read = read_result(result, "", Selection(time=model.times[-1]))
        if trial.writes_files and not isinstance(result, Path):
            path, fields = folder / "result.vtu", {"T": read.values}
            write_vtu(path, read.x, read.blocks, fields, centred=read.centred, split=read.split)
        if _is_table_of_the_nodes(read, model):
            # With the Model's cells, it is judged between the nodes too.
            return nodal_result(model, read.values)
    return result


def _is_table_of_the_nodes(result: Result, model: Model) -> bool:
    x = model.named_mesh.x
    if result.blocks or result.axes[: len(x)] != AXES[: len(x)] or result.x.shape[1] != x.shape[1]:
        return False
    return bool(np.abs(result.x[: len(x)] - x).max() <= _SAME_PLACE * np.abs(x).max())


def _with_known_error(found: Score, known_error: str) -> Score:
    """Mention the solver's known error, if the test did not pass and no datum explains that."""
    is_explained = any(abs(suspect.change) > _SLIGHT_CHANGE for suspect in found.suspects)
    if found.verdict == "pass" or is_explained or not known_error:
        return found
    return replace(found, reason=f"{found.reason} {known_error}")


def _judged(test: SolverTest, model: Model, results: list[Any]) -> Score:
    truth = CaseTruth(test.setup)
    reading = Reading(time=test.time, axisymmetric=model.geometry == "axisymmetric")
    try:
        assessment = assess(results, truth, reading, Criteria())
    except InputError as error:
        return Score("fail", f"The results cannot be judged: {error}.")
    judgement, table = assessment.judgement, assessment.table
    return Score(
        judgement.verdict,
        judgement.reason,
        observed_order=judgement.observed_order,
        expected=assessment.expected,
        error=table["rms"].iloc[-1],
        levels=table.drop(columns="file"),
        suspects=assessment.suspects,
    )


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."

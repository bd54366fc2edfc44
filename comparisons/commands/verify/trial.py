"""One solver on one test: solve on each level, and judge the results."""

import errno
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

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
from fem.external.processes import SolverFailure, require_room
from fem.model import Model
from fem.model.data import AXES
from meshes.results.reading import read_result
from meshes.results.result import Result
from meshes.results.selection import Selection
from meshes.writing import write_vtu
from problems.errors import HeatproofError, InputError, NotApplicableError

# A transient 2-D level has four times the cells and four times the steps of the one before.
_COST_OF_A_LEVEL = 16
# An inconclusive test gets one more level if that is expected to take less than this.
_SECONDS_FOR_AN_EXTRA_LEVEL = 30.0
# A solver's known error can look like a datum that is off by at most this fraction.
_SLIGHT_CHANGE = 0.005
# A point is at a node if it is within this fraction of the largest coordinate: six printed digits.
_SAME_PLACE = 1e-5


@dataclass(frozen=True)
class SolverRun:
    """The solver and the settings, which are the same for all the tests."""

    adapter: Adapter
    degree: int
    timeout: float  # s, for each level
    folder: Path  # holds a folder TEST/level-N for each solve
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


@dataclass(frozen=True)
class _MissingNodes:
    """A result's points are nodes of the Model, but not all of them."""

    present: int
    total: int
    is_cut_short: bool  # whether they are the first nodes, in order

    def noted_in(self, found: Score) -> Score:
        """Add a remark. A list that was cut short is an unfinished result, and cannot pass."""
        remark = f"A result has only {self.present} of the model's {self.total} nodes"
        remark += ": its last rows are missing." if self.is_cut_short else "."
        is_unproved = self.is_cut_short and found.verdict == "pass"
        verdict = "inconclusive" if is_unproved else found.verdict
        return replace(found, verdict=verdict, reason=f"{found.reason} {remark}")


def score(run: SolverRun, test: SolverTest) -> Score:
    """Run a test. Whatever the solver does wrong ends up in the score, and stops no other test."""
    needs, results, missing = "", [], None
    seconds: list[float] = []
    try:
        for level in range(LEVELS + 1):
            model = test.model(level, run.degree, run.adapter)
            needs = model.needs
            run.adapter.require_statable(model)
            folder = run.folder / test.name / f"level-{level}"
            result, lacking = _solved(run, model, folder, seconds)
            results.append(result)
            missing = lacking or missing
            if level >= LEVELS - 1:
                found = _judged(test, model, results)
                allowed = min(_SECONDS_FOR_AN_EXTRA_LEVEL, run.timeout)
                if found.verdict != "inconclusive" or _COST_OF_A_LEVEL * seconds[-1] > allowed:
                    break
        found = _with_known_error(found, run.adapter.known_error(model))
        found = missing.noted_in(found) if missing else found
    except NotApplicableError as refusal:
        text = str(refusal).rstrip(".")
        found = Score("skipped", f"{text[:1].upper()}{text[1:]}.")
    except SolverFailure as failure:
        found = Score("fail", f"On level {level} the solver {failure}")
    except HeatproofError as error:
        found = Score("inconclusive", f"There is no reference to judge by: {error}.")
    except OSError as error:
        raise InputError(
            f"cannot run the test {test.name} in {run.folder.parent}: {error.strerror or error}. "
            "That is no fault of the solver. If the disk is full, make room, or choose another "
            "with --out or TMPDIR"
        ) from error
    reason = found.reason.replace(f"{run.folder / test.name}/", "")
    return replace(found, reason=reason, needs=needs, seconds=sum(seconds))


def _solved(
    run: SolverRun, model: Model, folder: Path, seconds: list[float]
) -> tuple[Any, _MissingNodes | None]:
    """Return one level's result. Append the solver's time to `seconds`, even if it fails."""
    folder.mkdir(parents=True)
    if run.writes_files and not model.line_sources:  # model.json has no key for those
        Command().write(model, folder)
    start = time.perf_counter()
    try:
        result = run.adapter.solve(model, folder, run.timeout)
    except SolverFailure as failure:
        for code in (errno.ENOSPC, errno.EDQUOT):  # it may write on other disks too
            if os.strerror(code) in str(failure):
                raise OSError(code, os.strerror(code)) from failure
        raise
    finally:
        seconds.append(time.perf_counter() - start)
        require_room(folder)

    with suppress(InputError):  # a result that cannot be read fails when it is judged
        read = read_result(result, "", Selection(time=model.times[-1]))
        if run.writes_files and not isinstance(result, Path):
            path, fields = folder / "result.vtu", {"T": read.values}
            write_vtu(path, read.x, read.blocks, fields, centred=read.centred, split=read.split)
        return _matched_to_the_nodes(result, read, model)
    return result, None


def _matched_to_the_nodes(
    result: Any, read: Result, model: Model
) -> tuple[Any, _MissingNodes | None]:
    """Give a table of all the Model's nodes its cells, so that it is judged between them too."""
    nodes = model.named_mesh.x.T
    (total, dimension), present = nodes.shape, read.x.shape[1]
    points, near = read.x[:dimension].T, _SAME_PLACE * np.abs(nodes).max()
    if read.centred or read.axes[:dimension] != AXES[:dimension] or present > total:
        return result, None
    in_order = bool(np.abs(points - nodes[:present]).max() <= near)
    if present == total:
        return nodal_result(model, read.values) if in_order and not read.blocks else result, None
    are_nodes = in_order or KDTree(nodes).query(points)[0].max() <= near
    # Many programs write only the corners of quadratic cells, or have no node inside a cell.
    if not are_nodes or present == model.mesh.nvertices or (read.blocks and model.degree > 1):
        return result, None
    return result, _MissingNodes(present, total, in_order)


def _with_known_error(found: Score, known_error: str) -> Score:
    """Mention the solver's known error, if the test did not pass and no datum explains that."""
    is_explained = any(abs(suspect.change) > _SLIGHT_CHANGE for suspect in found.suspects)
    if found.verdict == "pass" or is_explained or not known_error:
        return found
    return replace(found, reason=f"{found.reason} {known_error}")


def _judged(test: SolverTest, model: Model, results: list[Any]) -> Score:
    reading = Reading(time=test.time, axisymmetric=model.geometry == "axisymmetric")
    try:
        assessment = assess(results, CaseTruth(test.setup), reading, Criteria())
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

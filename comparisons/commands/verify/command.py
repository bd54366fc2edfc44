"""Putting a solver through the tests."""

import shlex
import tempfile
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import pandas as pd

from comparisons.cases.lookup import CaseLike
from comparisons.cases.solver_tests.catalogue import find_tests, suite_names
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.findings import diagnosed
from comparisons.commands.verify.report import junit_xml, verify_page
from comparisons.commands.verify.result import VerifyResult
from comparisons.commands.verify.score import Score, SolverRun
from comparisons.commands.verify.summary import as_expected, breakdowns, remarks
from comparisons.commands.verify.trial import score
from comparisons.options.commands import SolverTestOptions, VerifyOptions
from comparisons.options.declaration import takes_options, with_defaults
from comparisons.reports.page_files import fill_with_page, report_folder
from comparisons.runtime.files import Destination, write_text
from comparisons.runtime.workers import WorkerDied, job_count, on_processes
from fem.external.adapter import Adapter
from fem.external.catalogue import SOLVERS
from fem.external.command import Command
from fem.external.function import Function
from fem.external.processes import end_programs_in
from fem.model import Model
from meshes.writing import require_degree
from problems.errors import InputError, NotApplicableError, unknown_name
from problems.parameters import is_list
from problems.progress import Progress, watched_by


@takes_options
def verify(
    solver: str | Callable[[Model], Any] | None = None,
    *tests: CaseLike,
    progress: Progress | None = None,
    **options: Unpack[VerifyOptions],
) -> VerifyResult:
    """Put a solver through small problems that have references, and return its scorecard.

    Parameters
    ----------
    solver : str or function
        The name of a solver such as "calculix", or a function from a `Model` to a result that
        `check` takes, or to an array of the temperatures at its nodes. For heat flows it returns
        {"T": that array, "heat_flows": {surface: heat}}. A function skips a test by raising
        `NotApplicableError`. With jobs=1, it runs in this process.
    *tests : str or path
        Names from `list_tests`, case files, or folders of case files. With none, all our tests run.
    progress : function, optional
        Called with the number of tests done and their total. If some fail, it is then called with
        the percentage of its time that the diagnosis has used.

    Returns
    -------
    VerifyResult
        The verdict, a table with a row for each test, and what the failures have in common.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.verify("scikit-fem", "held", "film", jobs=1)
    <pass: 2 pass>
    """
    command, timeout = options["command"], options["timeout"]
    out, junit = options["out"], options["junit"]
    if command is not None and solver is not None:
        if callable(solver) or solver in SOLVERS:
            raise InputError("give either a solver or a command, and not both")
        tests = (solver, *tests)
    adapter = _adapter(solver, command)
    adapter = adapter.configured(options["can"], options["cells"], options["time_order"])
    require_degree(options["degree"])
    if not 0 < timeout < np.inf:
        raise InputError(f"timeout must be a positive number of seconds, not {timeout:g}")
    if (tolerance := options["tolerance"]) is not None and not 0 < tolerance < np.inf:
        raise InputError(f"tolerance must be a positive number of kelvin, not {tolerance:g}")
    chosen = find_tests(tests, options["time"], cells=options["cells"])
    expected_failures = _test_names(options["expect_fail"] or (), chosen)
    jobs = min(job_count(options["jobs"]), len(chosen))
    adapter.require_installed()
    name = f"{adapter.name} {adapter.version()}".rstrip()
    inputs = [*adapter.inputs, *(path for test in chosen for path in test.setup.inputs)]
    if junit is not None:
        Destination(Path(junit).parent, inputs=inputs, named=Path(junit).name).reserve()

    if out is None:
        workplace: Any = tempfile.TemporaryDirectory(prefix="heatproof-")
    else:
        names = [test.name for test in chosen]
        files = ["scorecard.csv", *(f"{name}/**/*" for name in names)]
        destination = report_folder(out, *files, force=options["force"], inputs=inputs)
        workplace = destination.staged(renew=names)
    with workplace as folder:
        writes_files = out is not None and isinstance(adapter, Function)
        workfolder = Path(folder).absolute()
        run = SolverRun(adapter, options["degree"], timeout, workfolder, writes_files, tolerance)
        scores = _scores(run, chosen, jobs, progress or (lambda done, total: None))
        scores = as_expected(scores, expected_failures)
        with watched_by(progress):
            scores, findings = diagnosed(chosen, scores, partial(_rerun, solver, options))
        sentences = [*breakdowns(scores), *findings]
        sentences += remarks(chosen, scores, adapter, expected_failures)
        result = VerifyResult.of(chosen, scores, sentences, name)
        if out is not None:
            fill_with_page(verify_page(name, result, chosen, scores), run.folder)
    if junit is not None:
        write_text(Path(junit), junit_xml(name, result.table), inputs)
    return result


@takes_options
def list_tests(*tests: CaseLike, **options: Unpack[SolverTestOptions]) -> pd.DataFrame:
    """List the tests of `verify`.

    Parameters
    ----------
    *tests
        As for `verify`.

    Returns
    -------
    DataFrame
        A row for each test: `test`, `case`, `needs`, and a `description` of what it adds.

    Examples
    --------
    >>> import heatproof
    >>> heatproof.list_tests("film")["needs"].tolist()
    ['held film']
    """
    require_degree(options["degree"])
    adapter = SOLVERS["scikit-fem"].configured(None, options["cells"], options["time_order"])
    rows = [
        (test.name, test.setup.case.name, _needs(test, options["degree"], adapter), test.summary)
        for test in find_tests(tests, options["time"], cells=options["cells"])
    ]
    return pd.DataFrame(rows, columns=["test", "case", "needs", "description"])


def _needs(test: SolverTest, degree: int, adapter: Adapter) -> str:
    try:
        return test.model(0, degree, adapter).needs
    except NotApplicableError:
        return ""


def _test_names(given: str | Sequence[str], tests: Sequence[SolverTest]) -> set[str]:
    """Return the names, each of which is that of one of these tests or of one of ours."""
    names = (given if isinstance(given, str) else " ".join(given)).replace(",", " ").split()
    known = sorted({*suite_names(), *(test.name for test in tests)})
    if unknown := [name for name in names if name not in known]:
        raise unknown_name("test", unknown[0], known)
    return set(names)


def _adapter(solver: str | Callable[[Model], Any] | None, command: str | None) -> Adapter:
    if command is not None:
        return Command(command)
    if callable(solver):
        return Function(solver)
    if solver is None:
        raise InputError(f'name a solver ({", ".join(SOLVERS)}), or give --command "…"')
    if solver not in SOLVERS:
        raise unknown_name("solver", solver, SOLVERS)
    return SOLVERS[solver]


def _rerun(solver: object, options: VerifyOptions, test: SolverTest) -> str:
    """Return the command or the call that runs one test as it ran here."""
    given: dict[str, Any] = {
        key: value
        for key, value in options.items()
        if key in ("command", "can", "cells", "degree", "time_order", "time", "tolerance")
        and value != with_defaults(VerifyOptions, {})[key]
    }
    source = (
        str(test.setup.inputs[0])
        if test.name not in suite_names() and test.setup.inputs
        else test.name
    )
    if callable(solver):
        keywords = "".join(f", {key}={value!r}" for key, value in given.items())
        return f"heatproof.verify(solver, {source!r}{keywords})"
    words = ["heatproof", "verify", *[str(solver)] * ("command" not in given), source]
    for key, value in given.items():
        words += [f"--{key.replace('_', '-')}", ",".join(value) if is_list(value) else str(value)]
    return shlex.join(words)


def _scores(
    run: SolverRun, tests: Sequence[SolverTest], jobs: int, progress: Progress
) -> dict[str, Score]:
    """Run the tests, and return their scores in the same order."""
    scores = {}
    progress(0, len(tests))
    try:
        # The last tests take the longest, so they start first.
        with closing(on_processes(partial(score, run), reversed(tests), jobs)) as answers:
            for test, answer in answers:
                if isinstance(answer, WorkerDied):
                    reason = f"The solver crashed: {answer}."
                    needs = _needs(test, run.degree, run.adapter)
                    answer = Score("fail", reason, needs, has_crashed=True)
                scores[test.name] = answer
                progress(len(scores), len(tests))
    finally:
        # A worker that was killed may have left processes of its solver behind.
        end_programs_in(run.folder)
    return {test.name: scores[test.name] for test in tests}

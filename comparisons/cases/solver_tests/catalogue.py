"""Finding a test by its name, or making one of a case file."""

import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from comparisons.cases.lookup import CaseLike, Overrides, find_case, load
from comparisons.cases.presets import PRESETS
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.studies.case import Setup
from comparisons.studies.methods import apply
from problems.errors import InputError, NotApplicableError, UnsolvedError, unknown_name


def find_tests(
    sources: Sequence[CaseLike], time: float | None = None, parameters: Overrides | None = None
) -> list[SolverTest]:
    """Return the tests that are named, or all. A second one of the same name gets a number.

    `time` is when to compare a case file, or a test that is transient.
    """
    if time is not None and not time > 0:
        raise InputError(f"time must be after 0 (inf is the steady state), not {time:g}")
    tests, seen = [], Counter[str]()
    for source in sources or _declared():
        test = _find(source, time, parameters or {})
        test.setup.problem.require_model_time(test.time)
        if sources:
            _require_valid_data(test)
        seen[test.name] += 1
        suffix = f"-{seen[test.name]}" if seen[test.name] > 1 else ""
        tests.append(replace(test, name=test.name + suffix))
    return tests


def _find(source: CaseLike, time: float | None, parameters: Overrides) -> SolverTest:
    if isinstance(source, str) and source in _declared():
        fields = dict(_declared()[source])
        setup = load(fields.pop("case"), {**fields.pop("data"), **parameters})
        test = SolverTest(source, setup, **fields)
        return replace(test, time=time) if time and test.time < np.inf else test
    try:
        find_case(source)
    except InputError:
        if isinstance(source, str) and not (Path(source).suffix or Path(source).exists()):
            raise unknown_name("test", source, _declared()) from None
        raise
    setup = load(source, parameters)
    # The name becomes that of a folder.
    stem = Path(setup.file).stem if setup.file else getattr(source, "name", source)
    name = re.sub(r"[^\w-]+", "-", str(stem)).strip("-")[:60] or setup.case.name
    return SolverTest(name, setup, setup.problem.title, _time_of(setup, time))


def _require_valid_data(test: SolverTest) -> None:
    """Raise InputError if the user's data become invalid, so that no solver is blamed for that.

    That depends on the temperatures reached by the test's time, so the reference has to be solved.
    """
    case, problem = test.setup.case, test.setup.problem
    if case.model and case.profile and "t" in problem.coordinates and not case.truth.levels:
        point = {name: values[:1] for name, values in case.profile(problem).items()}
        with suppress(UnsolvedError, NotApplicableError):  # the test will be inconclusive
            apply(case.truth, problem, point | {"t": np.array([test.time])})


def _time_of(setup: Setup, wanted: float | None) -> float:
    """Return the time wanted, or else that of a benchmark's target or of the report's profile."""
    if "t" not in setup.problem.coordinates:
        return np.inf
    if wanted is None and setup.file in PRESETS:
        wanted = PRESETS[setup.file].time
    if wanted is not None or setup.case.profile is None:
        return wanted or np.inf
    return float(np.max(setup.case.profile(setup.problem)["t"]))


@cache
def _declared() -> dict[str, dict[str, Any]]:
    return tomllib.loads(files(__package__).joinpath("tests.toml").read_text(encoding="utf-8"))

"""Finding tests: by their names in our suite, or as a user's case files or a folder of them."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from comparisons.cases.case_files import read_whole_case_file
from comparisons.cases.catalogue import NAMES
from comparisons.cases.lookup import CaseLike, Overrides, load
from comparisons.cases.presets import PRESETS
from comparisons.cases.solver_tests.keys import SolverTestKeys
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.studies.case import Case, Setup
from comparisons.studies.methods import apply
from problems.errors import InputError, NotApplicableError, UnsolvedError, unknown_name
from problems.parameters import explain

SUITE = Path(__file__).with_name("suite")


def find_tests(
    sources: Sequence[CaseLike],
    time: float | None = None,
    parameters: Overrides | None = None,
    cells: str | None = None,
) -> list[SolverTest]:
    """Return the tests that are named, or all. A second one of the same name gets a number.

    `time` is when to compare a case file, or a test that is transient.
    """
    if time is not None and not time > 0:
        raise InputError(f"time must be after 0 (inf is the steady state), not {time:g}")
    tests, seen = [], Counter[str]()
    for source in _expanded(sources or [SUITE]):
        test = _test_of(source, time, parameters or {}, cells)
        test.setup.problem.require_model_time(test.time)
        if sources:
            _require_valid_data(test)
        seen[test.name] += 1
        suffix = f"-{seen[test.name]}" if seen[test.name] > 1 else ""
        tests.append(replace(test, name=test.name + suffix))
    return tests


def suite_names() -> list[str]:
    return sorted(path.stem for path in SUITE.glob("*.toml"))


def _expanded(sources: Sequence[CaseLike]) -> Iterator[CaseLike]:
    """Yield the file for the name of a test, and the files in a folder in their order."""
    for source in sources:
        if isinstance(source, str) and source in suite_names():
            yield SUITE / f"{source}.toml"
        elif isinstance(source, Case) or _is_named_case(source) or not Path(source).is_dir():
            yield source
        elif paths := sorted(Path(source).glob("[!.]*.toml")):
            positions = {path: _keys_in(path).position for path in paths}
            yield from sorted(paths, key=lambda path: (positions[path] is None, positions[path]))
        else:
            raise InputError(f"the folder {source} has no case files (*.toml) to use as tests")


def _is_named_case(source: CaseLike) -> bool:
    return isinstance(source, str) and source in (*NAMES, *PRESETS)


def _test_of(
    source: CaseLike, time: float | None, parameters: Overrides, cells: str | None
) -> SolverTest:
    keys = SolverTestKeys()
    if not (isinstance(source, Case) or _is_named_case(source)):
        if isinstance(source, str) and not (Path(source).suffix or Path(source).exists()):
            raise unknown_name("test", source, suite_names())
        keys = _keys_in(Path(source))
    setup = load(source, parameters)
    _require_fitting(keys, setup)
    if setup.case.solver_steps and "steps" not in keys.model_fields_set:
        keys = keys.model_copy(update={"steps": (setup.case.solver_steps,)})
    if cells == "grid" and keys.sector and keys.degree != 2:  # quadratic ones test the curve
        setup = load(source, {**parameters, "shape": "slab", "inner_position": 0})
        keys = keys.model_copy(update={"sector": False})
    # The name becomes that of a folder.
    stem = Path(setup.file).stem if setup.file else getattr(source, "name", source)
    name = re.sub(r"[^\w-]+", "-", str(stem)).strip("-")[:60] or setup.case.name
    time = _time_of(setup, keys.time if keys.time == np.inf else time or keys.time)
    if keys.refines == "steps" and time == np.inf:
        raise InputError(f"{name} refines the time steps, so it needs a time that is not inf")
    return SolverTest(name, setup, keys.summary or setup.problem.title, time, keys)


def _keys_in(path: Path) -> SolverTestKeys:
    try:
        return SolverTestKeys.model_validate(read_whole_case_file(path).get("test", {}))
    except ValidationError as error:
        raise InputError(f"{path}: in [test], {explain(error)}") from None


def _require_fitting(keys: SolverTestKeys, setup: Setup) -> None:
    data = dict(setup.problem)
    if keys.sector and not (data.get("shape") == "cylinder" and data.get("inner_position")):
        raise InputError(f"{setup.file}: test.sector needs a wall that is a hollow cylinder")
    if keys.divisions and (setup.case.model_in_cells is None or data.get("mesh")):
        raise InputError(f"{setup.file}: test.divisions needs a body of boxes")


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
    elif wanted is None:
        wanted = max((target.quantity.time for target in setup.targets), default=0) or None
    if wanted is not None or setup.case.profile is None:
        return wanted or np.inf
    return float(np.max(setup.case.profile(setup.problem)["t"]))

"""Turning what a user names (a case, a preset or a case file, and overrides) into a problem."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from comparisons.cases.case_files import read_case_file, read_toml
from comparisons.cases.catalogue import NAMES, built_in
from comparisons.cases.presets import PRESETS
from comparisons.cases.table_files import with_tables_read
from comparisons.studies.case import Case, Setup, Study
from comparisons.studies.defaults import studies_of
from comparisons.studies.targets import read_targets, reference_against
from problems.alternatives import overridden
from problems.errors import InputError, unknown_name
from problems.problem import Problem
from problems.text import files_read

# The name of a case or a preset, the path of a case file, or a case of the user's own.
CaseLike = str | PathLike[str] | Case
Overrides = Mapping[str, Any]


def load(source: CaseLike, parameters: Overrides | None = None) -> Setup:
    """Return the case with its data. `parameters` override the case file and the defaults."""
    with files_read() as inputs:
        case, data, file = find_case(source)
        problem = make_problem(case, data, parameters or {})
    return _with_targets(Setup(case, problem, file, tuple(inputs)), data, parameters)


def load_each(cases: Sequence[CaseLike], parameters: Overrides | None) -> dict[str, Setup]:
    """Load the cases, or all the built-in ones, by label. A second shell is labelled shell-2."""
    setups = {}
    seen: Counter[str] = Counter()
    for source in cases or NAMES:
        with files_read() as inputs:
            case, data, file = find_case(source)
            try:
                problem = make_problem(case, data, parameters or {})
                setup = _with_targets(Setup(case, problem, file, tuple(inputs)), data, parameters)
            except InputError as error:
                raise InputError(f"{file or case.name}: {error}") from None
        name = file if file in PRESETS else case.name
        seen[name] += 1
        label = name if seen[name] == 1 else f"{name}-{seen[name]}"
        setups[label] = setup
    return setups


def find_case(source: CaseLike) -> tuple[Case, dict[str, Any], str | None]:
    """Return the case, and the parameters and name of the preset or case file if there is one."""
    if isinstance(source, Case):
        return source, {}, None
    if isinstance(source, str) and source in NAMES:
        return built_in(source), {}, None
    if isinstance(source, str) and source in PRESETS:
        name, data = read_case_file(PRESETS[source].path)
        return built_in(name), data, source
    path = Path(source)
    if isinstance(source, str) and not (path.suffix or path.is_file()):
        raise unknown_name("case", source, [*NAMES, *PRESETS])
    name, data = read_case_file(path)
    return built_in(name), data, path.name


def make_problem(case: Case, data: Mapping[str, Any], parameters: Overrides) -> Problem:
    """Validate the data with the overrides applied. A dotted name reaches inside a value."""
    merged = {name: value for name, value in data.items() if name != "targets"}
    for name, value in with_tables_read(parameters, Path()).items():
        outer, *inner = name.split(".")
        if inner and outer in case.problem.model_fields:
            current = merged[outer] if outer in merged else case.problem().model_dump()[outer]
            value = _with_inner_value(current, inner, value, name)
        merged = overridden(merged, outer, value)
    return case.problem(**merged)


def parse_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """Parse texts of the form name=value, where the value is TOML or else bare text."""
    parameters = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        name = name.lower()
        if not (name and equals and text):
            raise InputError(f"cannot read '{assignment}': write name=value, such as source=500")
        try:
            parameters[name] = read_toml(f"value = {text}")["value"]
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            if text[0] in "[{":
                raise InputError(
                    f"{name}: '{text[:60]}' is not valid TOML. Write a list like [1, 2] and "
                    "a surface like { film = 10, ambient = 20 }"
                ) from error
            parameters[name] = text
    return parameters


def _with_targets(setup: Setup, data: Mapping[str, Any], parameters: Overrides | None) -> Setup:
    """Add the case file's targets, and their study. A preset's hold only for its own data."""
    case = setup.case
    if "targets" not in data:
        return setup
    if parameters and setup.file in PRESETS and make_problem(case, data, {}) != setup.problem:
        return setup
    targets = read_targets(setup, data["targets"])
    function = partial(reference_against, case, targets)
    study = Study("targets", "The reference against the targets", function, case.figures_share)
    studies = (*(case.studies or studies_of(case)), study) if targets else case.studies
    return replace(setup, case=replace(case, studies=studies), targets=targets)


def _with_inner_value(container: Any, keys: list[str], value: Any, name: str) -> Any:
    if not keys:
        return value
    key, *rest = keys
    if hasattr(container, "model_dump"):
        container = container.model_dump()
    if isinstance(container, Mapping) or container is None:
        fields = dict(container or {})
        return overridden(fields, key, _with_inner_value(fields.get(key), rest, value, name))
    if not isinstance(container, list | tuple):
        raise InputError(
            f"cannot set '{name}': there is nothing named '{key}' inside a plain value"
        )
    if not (key.isdecimal() and int(key) < len(container)):
        raise InputError(
            f"cannot set '{name}': that list has {len(container)} items, numbered from 0"
        )
    items = list(container)
    items[int(key)] = _with_inner_value(items[int(key)], rest, value, name)
    return items

"""Planting a mistake in one function, and finding a study of `run` that fails on it."""

import pkgutil
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any
from unittest import mock

from analytic.values import Values
from comparisons.cases.lookup import load
from comparisons.runtime.memory import forget_solutions
from comparisons.studies.defaults import studies_of
from comparisons.studies.suite import run_study
from problems.edits import scaled
from problems.errors import HeatproofWarning

FACTOR = 1.02
Function = Callable[..., Any]


@dataclass(frozen=True)
class Mistake:
    """A wrong version of one function or property."""

    name: str
    target: str  # "package.module:function" or "package.module:Class.attribute"
    corrupt: Callable[[Function], Function]  # takes the right function, and returns the wrong one
    likeliest: str  # the study to try first


def wrong_data(target: str, likeliest: str, *names: str, factor: float = FACTOR) -> list[Mistake]:
    """Make a function of a problem take each datum, such as "side.film", times a factor."""

    def mistake(name: str) -> Mistake:
        def corrupt(right: Function) -> Function:
            return lambda problem, *rest, **named: right(
                scaled(problem, name, factor), *rest, **named
            )

        return Mistake(f"{name} × {factor:g}", target, corrupt, likeliest)

    return [mistake(name) for name in names]


def wrong_columns(
    target: str, likeliest: str, *names: str, factor: float = FACTOR
) -> list[Mistake]:
    """Make a method return each column, or its "gradient", multiplied by a factor."""

    def mistake(name: str) -> Mistake:
        def change(values: Values) -> Values:
            if name in values.extras:
                extras = {**values.extras, name: factor * values.extras[name]}
                return replace(values, extras=extras)
            column = getattr(values, name, None)
            return values if column is None else replace(values, **{name: factor * column})

        return wrong_result(f"{name} × {factor:g}", target, likeliest, change)

    return [mistake(name) for name in names]


def wrong_result(
    name: str, target: str, likeliest: str, change: Function = lambda result: FACTOR * result
) -> Mistake:
    """Change what a function returns. By default it is 2 % too high."""

    def corrupt(right: Function) -> Function:
        return lambda *arguments, **named: change(right(*arguments, **named))

    return Mistake(name, target, corrupt, likeliest)


def failing_study(case: str, mistake: Mistake) -> str | None:
    """Return the first study of the default data that fails on a mistake. A crash is no catch."""
    setup = load(case, None)
    studies = sorted(studies_of(setup.case), key=lambda study: study.name != mistake.likeliest)
    with planted(mistake), warnings.catch_warnings(action="ignore", category=HeatproofWarning):
        for study in studies:
            outcome = run_study(study, setup.problem)
            if outcome.verdict == "fail" and not outcome.reason.startswith("The study crashed"):
                return study.name
    return None


@contextmanager
def planted(mistake: Mistake) -> Iterator[None]:
    """Replace the target under every name that it has, and let no cached solution hide that."""
    module, path = mistake.target.split(":")
    owner_name, _, attribute = path.rpartition(".")
    owner = pkgutil.resolve_name(f"{module}:{owner_name}")
    right = vars(owner)[attribute]
    if isinstance(right, property):
        wrong: Any = property(mistake.corrupt(right.__get__))
    else:
        wrong = wraps(right)(mistake.corrupt(right))

    # The elements cannot depend on `analytic`, so the slowest of their solutions are kept.
    kept = _SLOW_ELEMENTS if module.startswith("analytic") else ()
    with ExitStack() as stack:
        stack.callback(forget_solutions, kept)
        forget_solutions(kept)
        for holder, name in [(owner, attribute), *_names_of(right)]:
            stack.enter_context(mock.patch.object(holder, name, wrong))
        for fields in _declarations():
            changes = {name: wrong for name, value in fields.items() if value is right}
            stack.enter_context(mock.patch.dict(fields, changes))
        yield


_SLOW_ELEMENTS = ("comparisons.cases.laser.elements", "fem.cases.plate")


def _declarations() -> list[dict[str, Any]]:
    """Return the fields of the methods and studies of each case that has been loaded."""
    modules = (module for name, module in sys.modules.items() if name.startswith("comparisons"))
    cases = [vars(module)["CASE"] for module in modules if "CASE" in vars(module)]
    return [vars(each) for case in cases for each in (*case.methods, *case.studies)]


def _names_of(function: object) -> list[tuple[Any, str]]:
    """Return each of our modules that holds the function, with the name that it has there."""
    return [
        (module, name)
        for title, module in list(sys.modules.items())
        if title.startswith(("analytic", "comparisons", "fem", "meshes", "problems"))
        for name, value in vars(module).items()
        if value is function
    ]

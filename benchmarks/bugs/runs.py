"""The suite of `verify` on the plain solver, with all that its bugs can share computed once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.bugs.solver import Switches, solve
from comparisons.cases.solver_tests.catalogue import find_tests
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.score import Score, SolverRun
from comparisons.commands.verify.trial import score
from fem.external.adapter import Adapter
from fem.external.function import Function
from fem.model import Model

_TIME_ORDER = 2
_SECONDS_FOR_A_LEVEL = 60


@dataclass(frozen=True)
class _RememberingTest(SolverTest):
    models: dict[int, Model] = field(default_factory=dict)

    def model(self, level: int, degree: int, adapter: Adapter) -> Model:
        if level not in self.models:
            self.models[level] = super().model(level, degree, adapter)
        return self.models[level]


class Suite:
    """Some tests, or all, on one kind of cell."""

    def __init__(self, cells: str = "simplex", names: Sequence[str] = ()) -> None:
        self.tests, self._cells = find_tests(names), cells
        self._remembering = {test.name: _remembering(test) for test in self.tests}
        self._dicts: dict[int, tuple[Model, dict[str, Any]]] = {}
        self._right: dict[str, tuple[Score, set[str]]] = {}

    def right(self, test: str) -> tuple[Score, set[str]]:
        """Return the score with no bug, and the bugs whose switches the test reaches."""
        if test not in self._right:
            switches = Switches()
            self._right[test] = self._score(test, switches), switches.reached
        return self._right[test]

    def scores(self, *bugs: str) -> dict[str, Score]:
        """Return the score of each test. One that reaches none of the bugs is not run again."""
        return {
            name: self._score(name, Switches(*bugs))
            if self.right(name)[1].intersection(bugs)
            else self.right(name)[0]
            for name in self._remembering
        }

    def _score(self, test: str, switches: Switches) -> Score:
        def plain_solver(model: Model) -> Any:
            if id(model) not in self._dicts:
                self._dicts[id(model)] = model, model.as_dict()
            return solve(self._dicts[id(model)][1], switches)

        adapter = Function(plain_solver).configured("all", self._cells, _TIME_ORDER)
        with TemporaryDirectory() as folder:
            run = SolverRun(adapter, 1, _SECONDS_FOR_A_LEVEL, Path(folder))
            return score(run, self._remembering[test])


def _remembering(test: SolverTest) -> SolverTest:
    """Return a copy of a test that computes its Models and its reference values only once."""
    case = test.setup.case
    reference = replace(case.reference, function=_remembered(case.reference.function))
    setup = replace(test.setup, case=replace(case, methods=(reference, *case.methods[1:])))
    return _RememberingTest(test.name, setup, test.summary, test.time, test.keys)


def _remembered(function: Callable[..., Any]) -> Callable[..., Any]:
    answers: dict[Any, Any] = {}

    @wraps(function)
    def remembering(problem: Any, **points: Any) -> Any:
        key = tuple((name, hash(np.asarray(each).tobytes())) for name, each in points.items())
        if key not in answers:
            answers[key] = function(problem, **points)
        return answers[key]

    return remembering

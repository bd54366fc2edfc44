"""A test's targets. We choose the meshes, so a miss within the mesh's error earns a finer one."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from comparisons.accuracy.verdicts import Judgement
from comparisons.cases.solver_tests.levels import SolverTest
from comparisons.commands.verify.judging import Levels
from comparisons.commands.verify.score import COST_OF_A_LEVEL, Score, SolverRun
from comparisons.commands.verify.solving import Solved, solved
from comparisons.results.options import Reading
from comparisons.results.placement import Placed, place
from comparisons.results.quantities import (
    judged_by_targets,
    measured_quantities,
    quantity_table,
    together,
)
from comparisons.results.truth import CaseTruth
from fem.external.processes import SolverFailure
from meshes.results.reading import read_result
from meshes.results.selection import Selection
from problems.arrays import Array
from problems.errors import NotApplicableError
from problems.quantities import Target

_FEWEST_STEPS = 8  # on level 0
_FINEST_LEVEL = 5
# Three times the last change bounds the error of any order from 0.42 up.
_SAFETY = 3.0
# The last change can vanish by chance, so the one before counts too, divided by this.
_USUAL_FALL = 4.0


@dataclass
class _Ladder:
    """The solver's results at one time, on the levels that the targets of that time need."""

    run: SolverRun
    test: SolverTest
    targets: list[Target]
    seconds: list[float]
    results: dict[int, Placed | None] = field(default_factory=dict)

    def climb(self, level: int) -> tuple[Placed | None, list[Target]]:
        """Return the last result, and the targets that it misses within its mesh's error."""
        wanted, tolerance = np.array([(each.value, each.tolerance) for each in self.targets]).T
        start = len(self.seconds) - (level in self.results)
        while True:
            values, doubts = self._quantities(level)
            misses = np.abs(values - wanted) - tolerance
            is_open = (misses > 0) | (doubts > tolerance)
            if is_open.any():
                coarser = [self._quantities(level - back)[0] for back in (1, 2)]
                last, before = np.abs(np.diff([values, *coarser], axis=0))
                is_open &= ~(misses > doubts + _SAFETY * np.maximum(last, before / _USUAL_FALL))
            has_failed = ((misses > 0) & ~is_open).any()
            cost = max(self.seconds[start:], default=0)
            is_affordable = level < _FINEST_LEVEL and COST_OF_A_LEVEL * cost < self.run.timeout
            if has_failed or not (is_open.any() and is_affordable and self._can_solve(level + 1)):
                open_targets = [self.targets[index] for index in np.flatnonzero(is_open)]
                return self.results[level], open_targets
            level += 1

    def _can_solve(self, level: int) -> bool:
        """A level beyond the test's own may be too much for the solver, and that is no failure."""
        try:
            return self._result(level) is not None
        except SolverFailure:
            return False

    def _quantities(self, level: int) -> Array:
        if (placed := self._result(level)) is None:
            return np.full((2, len(self.targets)), np.nan)
        quantities = [target.quantity for target in self.targets]
        return measured_quantities(placed, CaseTruth(self.test.setup), quantities)

    def _result(self, level: int) -> Placed | None:
        if level not in self.results:
            run, test = self.run, self.test
            folder = run.folder / test.name / f"level-{level}-at-{test.time:.15g}"
            try:
                model = test.model(level, run.degree, run.adapter)
                run.adapter.require_statable(model)
                self.results[level] = _placed(test, solved(run, model, folder, self.seconds))
            except NotApplicableError:
                self.results[level] = None
        return self.results[level]


def with_targets(
    found: Score, run: SolverRun, test: SolverTest, levels: Levels, seconds: list[float]
) -> Score:
    """Judge the targets too, if the test has any and the temperatures could be judged."""
    targets = test.setup.targets
    if not (targets and np.isfinite(found.error)) or test.keys.refines != "mesh":
        return found
    finest, unsettled = dict[float, Placed | None](), list[Target]()
    for time in sorted({each.quantity.time for each in targets} - {0}, reverse=True):
        now = [each for each in targets if each.quantity.time == time]
        ladder = _Ladder(run, _until(test, time), now, seconds)
        if time == test.time:
            ladder.results = {n: _placed(test, level[-1]) for n, level in enumerate(levels)}
        finest[time], open_targets = ladder.climb(len(levels) - 1)
        unsettled += open_targets

    table = quantity_table(finest.get, CaseTruth(test.setup), (), targets)
    table.loc[[each in unsettled for each in targets], "verdict"] = "inconclusive"
    by_targets = judged_by_targets(table, targets)
    # An error as small as the reference's own has no order, and then the targets decide.
    is_accurate = found.verdict == "inconclusive" and found.needs_level and not found.observed_order
    accurate = Judgement("pass", f"The error, {found.error:.2g} K, is within the reference's own.")
    both = together(accurate if is_accurate else Judgement(found.verdict, found.reason), by_targets)
    return replace(found, verdict=both.verdict, reason=both.reason, quantities=table)


def _until(test: SolverTest, time: float) -> SolverTest:
    """Return the test for another time. For an earlier one, its steps stay about as long."""
    steps = test.keys.steps
    if len(steps) == 1 and time < test.time < np.inf:
        steps = (max(math.ceil(steps[0] * time / test.time), _FEWEST_STEPS),)
    return replace(test, time=time, keys=test.keys.model_copy(update={"steps": steps}))


def _placed(test: SolverTest, answer: Solved) -> Placed:
    reading = Reading(axisymmetric=answer.model.geometry == "axisymmetric")
    result = read_result(answer.result, "a result", Selection(time=test.time))
    return place(result, CaseTruth(test.setup), reading)

"""The solutions of a refinement study, each solved when it is first needed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from comparisons.accuracy.norms import Sample
from comparisons.studies.fields import cell_size, round_off_of, samples_of
from fem.solver.space.field import Field
from problems.arrays import Array

_SPARE_LEVELS = 3
# A study adds no level with more unknowns than this, which is about ten seconds of work.
_STEADY_BUDGET, _TRANSIENT_BUDGET = 150_000, 40_000


@dataclass(frozen=True)
class Level:
    """One solution of a study: the fields at all its times, and its cell size or time step."""

    number: int
    size: float
    unknowns: int
    samples: Sequence[Sample]
    # Returns a bound on the round-off of the unknown. That takes a solve, so it is asked for late.
    round_off: Callable[[], float] = lambda: 0.0


@dataclass(frozen=True)
class Levels:
    """The levels that a study always solves, and the finer ones that it may add to settle it."""

    solve: Callable[[int], Level]
    planned: Sequence[int]
    spare: Sequence[int] = ()
    size_unit: str = "m"

    @property
    def refines_the_mesh(self) -> bool:
        return self.size_unit != "s"


def mesh_levels(
    solve: Callable[[int], Sequence[Field]],
    planned: Sequence[int],
    spare: Sequence[int] | None = None,
) -> Levels:
    """Return the solutions on numbered meshes. By default the next few numbers are spare."""

    def level(number: int) -> Level:
        fields = solve(number)
        return _level_of(fields, number, cell_size(fields[0].body.mesh))

    return Levels(level, planned, spare_after(planned) if spare is None else spare)


def step_levels(solve: Callable[[float], Sequence[Field]], steps: Sequence[float]) -> Levels:
    """Return the solutions with each time step, on a mesh whose own error is negligible."""

    def level(number: int) -> Level:
        return _level_of(solve(steps[number]), number, steps[number])

    return Levels(level, range(len(steps)), size_unit="s")


def spare_after(planned: Sequence[int]) -> range:
    """Return the numbers of the few levels that follow the planned ones."""
    return range(planned[-1] + 1, planned[-1] + 1 + _SPARE_LEVELS)


def restricted(levels: Levels, keep: Callable[[Array], Array]) -> Levels:
    """Leave out the positions x at which `keep` is false, such as those round a point source."""

    def level(number: int) -> Level:
        whole = levels.solve(number)
        return replace(whole, samples=[sample.where(keep) for sample in whole.samples])

    return replace(levels, solve=level)


def next_is_affordable(unknowns: Sequence[int], finest: Level) -> bool:
    """Tell whether one more level, which grows as the last did, is within the budget."""
    is_steady = all(np.isinf(sample.time) for sample in finest.samples)
    growth = unknowns[-1] / unknowns[-2] if len(unknowns) > 1 else 1
    return growth * unknowns[-1] <= (_STEADY_BUDGET if is_steady else _TRANSIENT_BUDGET)


def _level_of(fields: Sequence[Field], number: int, size: float) -> Level:
    unknowns, samples = len(fields[0].values), samples_of(fields)
    return Level(number, size, unknowns, samples, lambda: round_off_of(fields[-1]))

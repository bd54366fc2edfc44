"""A study of convergence, as a case declares it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic.values import Values
from comparisons.accuracy.frames import Frame
from fem.solver.space.field import Field
from problems.arrays import Array, Points
from problems.errors import NotApplicableError

Times = tuple[float, ...]


def steady_state(problem: Any) -> Times:
    """Return the time of the steady state, or skip the study if the data have none."""
    if not getattr(problem, "has_steady_state", True):
        raise NotApplicableError("these data have no steady state")
    return (np.inf,)


@dataclass(frozen=True)
class Convergence:
    """Our elements on finer and finer meshes, judged by the order of their error.

    It stands among a case's `studies`, and becomes one study for each degree. Each function takes
    the problem first. What is None is taken from the case.
    """

    name: str  # "{degree}" in it stands for the degree
    summary: str  # "{Degree}" in it stands for "Linear" or "Quadratic"
    levels: Mapping[int, range]  # for each degree; `--refine` adds to them
    times: Callable[[Any], Times] = steady_state
    # As in Study: the data to solve in place of the user's. It may raise NotApplicableError.
    variant: Callable[[Any], Any] = lambda problem: problem

    solve: Callable[[Any, int, int, Times], Sequence[Field]] | None = None
    frame: Callable[[Any], Frame] | None = None
    in_norms: Callable[[Any, Points], Array] | None = None
    reference: Callable[..., Values] | None = None
    # In place of a reference: our own solution on a much finer mesh, from the extra levels.
    finest: Callable[[Any, int], Sequence[Field]] | None = None

    # The highest order that these meshes allow, in place of the case's orders.
    order_limit: Callable[[Any], float | None] = lambda problem: None
    # The h of a level, for a case whose expected orders depend on it.
    cell_size: Callable[[Any, int], float] = lambda problem, level: 0.0
    # The largest error (K) that the finest level may have.
    tolerance: Callable[[Any], float] | None = None
    # How many levels may be added to settle the verdict.
    spare_levels: int = 3
    # The numbers that `solve` takes for the levels 0, 1, 2 and so on, from the degree and times.
    numbering: Callable[[Any, int, Times], Sequence[int]] | None = None
    # A sentence that follows the verdict's reason, from the times.
    remark: Callable[[Any, Times], str] | None = None

    shares: str | None = None  # these two are as in Study
    seconds: float = 0.3

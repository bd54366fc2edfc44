"""The block's finite elements, as a method."""

from collections.abc import Sequence

import numpy as np

from analytic.values import Values
from comparisons.accuracy.frames import usual_frames
from comparisons.studies.fields import distinct_times, values_at
from fem.cases.block import block_model
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from problems.arrays import Array
from problems.cases.block import Block


def solve(block: Block, level: int, degree: int, times: Sequence[float]) -> list[Field]:
    earliest = min((time for time in times if 0 < time < np.inf), default=1.0)
    return models.solve(
        block_model(block, level, times), degree, Steps(earliest / 2 ** (2 + level))
    )


def evaluate(block: Block, *, level: int, degree: int, **points: Array) -> Values:
    fields = solve(block, level, degree, distinct_times(points["t"]))
    return values_at(fields, usual_frames(block)[0], points)

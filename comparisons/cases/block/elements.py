"""The block's finite elements: stepped in time as any solver would, or diagonalised on a grid."""

import math
from collections.abc import Sequence

import numpy as np

from analytic.values import Values
from comparisons.studies.fields import distinct_times
from fem.cases.block import model_on
from fem.cases.block.diagonalised import BlockSolver
from fem.model import Model
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.time.steps import Steps
from meshes.cases.block import COARSE, FINE, Cell, graded_lines, mesh_through
from meshes.spacing import even_lines
from problems.arrays import Array
from problems.cases.block import Block
from problems.errors import UnsolvedError

_STEPS_AT_LEVEL_0 = 4
_MOST_UNKNOWNS = 20_000_000  # about 1.5 GB


def time_of_interest(block: Block) -> float:
    """Return the time at which the beam goes off for good, or else that of the transient."""
    if block.beam is None or not block.beam.absorbed_powers.any():
        return block.time_scale
    return float(block.beam.times[1:][block.beam.absorbed_powers > 0][-1]) or block.time_scale


def model(block: Block, level: int, degree: int, times: Sequence[float]) -> Model:
    """State the block two cells thick or more: the centres of one layer of cells lie in a plane."""
    lines = graded_lines(block, 2**level, times or [time_of_interest(block)], COARSE)
    lines = [even_lines(line, 2) if len(line) == 2**level + 1 else line for line in lines]
    return model_on(mesh_through(block, lines), block, times)


def graded_model(
    block: Block, parts: int, times: Sequence[float], cell: Cell | None = None
) -> Model:
    """State the block on a mesh that is uniform unless the solution has something thin."""
    lines = graded_lines(block, parts, times or [time_of_interest(block)], COARSE)
    return model_on(mesh_through(block, lines, cell), block, times)


def solve(block: Block, level: int, degree: int, times: Sequence[float]) -> list[Field]:
    return stepped(block, 2**level, degree, times)


def stepped(
    block: Block, parts: int, degree: int, times: Sequence[float], simplices: bool = False
) -> list[Field]:
    """Shrink the steps with the cells. They are of order 4, so the mesh's error dominates."""
    simplex: Cell = "triangle" if len(block.size) == 2 else "tetrahedron"
    earliest = min((time for time in times if 0 < time < np.inf), default=1.0)
    steps = Steps(earliest / (_STEPS_AT_LEVEL_0 * parts))
    model = graded_model(block, parts, times, simplex if simplices else None)
    return models.solve(model, degree, steps)


def evaluate(block: Block, *, t: Array, level: int, degree: int, **position: Array) -> Values:
    """Solve for each time on a grid of its own, which follows the beam and the thin layers."""
    x = np.array([position[axis] for axis in block.axes])
    temperature, unknowns = np.full(len(t), block.initial_temperature), 0
    for time in distinct_times(t[t > 0]):
        lines = graded_lines(block, 2**level, [time], FINE)
        if math.prod(degree * len(line) for line in lines) > _MOST_UNKNOWNS:
            raise UnsolvedError(
                f"the finite elements would need over {_MOST_UNKNOWNS:,} unknowns at t = {time:g}"
            )
        model = model_on(mesh_through(block, lines), block, [time])
        solution = BlockSolver(model, degree).field_at(time)
        temperature[t == time] = solution.at(x[:, t == time])
        unknowns = max(unknowns, solution.unknowns)
    return Values(temperature, unknowns=unknowns)

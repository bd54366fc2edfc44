"""Finite elements against Green's formula."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from analytic.block.green import green
from comparisons.accuracy.frames import usual_frames
from comparisons.accuracy.norms import exact_in
from comparisons.cases.block import elements
from comparisons.cases.block.examples import EVERY_FEATURE, WIDE_BEAM
from comparisons.cases.block.orders import expected_orders, off_the_edges, off_the_jumps
from comparisons.studies.agreement import Row, Trial, agreement_study
from comparisons.studies.case import grid
from comparisons.studies.levels import mesh_levels, restricted
from comparisons.studies.outcome import Outcome
from comparisons.studies.refinement import refinement_study
from meshes.cases.block import COARSE, FINE, Cell, graded_lines
from problems.arrays import Points
from problems.cases.block import Block
from problems.errors import NotApplicableError

# The levels of a study cut each cell of the coarsest mesh into so many parts along each axis.
_PARTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512)
_QUICK_UNKNOWNS = 4000
# Of the largest rise at each time. Elements of this degree are usually within 1e-5.
_TOLERANCE, _DEGREE = 2e-4, 4
# A fast beam on a long path needs so many cells that they are not halved.
_MOST_CELLS_TO_HALVE = 10_000
# Of the largest rise at any time. A rise that has faded further is measured against this.
_FADED = 1e-4


def steady(block: Block, refine: int, *, degree: int) -> Outcome:
    """Judge the order of the error in the steady state."""
    if not block.has_steady_state:
        raise NotApplicableError("the heat does not balance, so there is no steady state")
    return _convergence(_without_beam(block), np.inf, degree, refine)


def transient(block: Block, refine: int, *, degree: int, cell: Cell | None = None) -> Outcome:
    """Judge the order of the error in the middle of the transient."""
    # Under weak films the transient is nearly uniform later on, and would test only the steps.
    time = min(block.time_scale, block.diffusion_time)
    return _convergence(_without_beam(block), time, degree, refine, cell)


def simplices(block: Block, refine: int, *, degree: int) -> Outcome:
    """Judge the transient on triangles or tetrahedra."""
    cell: Cell = "triangle" if len(block.size) == 2 else "tetrahedron"
    return transient(block, refine, degree=degree, cell=cell)


def wide_beam(_: Block, refine: int) -> Outcome:
    """Judge the order under a beam that time steps can follow, whatever the user's data are."""
    return _convergence(WIDE_BEAM, elements.telling_time(WIDE_BEAM), 2, refine)


def fourier_numbers(block: Block, refine: int) -> Outcome:
    """Compare on the data as they are, from an early time to the steady state."""
    times = elements.telling_time(block) * np.array([0.01, 0.3, 1.0, 3.0])
    return _agreement(block, [*times, *[np.inf] * block.has_steady_state], refine)


def every_feature(_: Block, refine: int) -> Outcome:
    """Compare on a block in which every datum matters, whatever the user's data are."""
    return _agreement(EVERY_FEATURE, [0.5, 3.0, 6.0, 30.0], refine)


def _without_beam(block: Block) -> Block:
    """Leave out the beam, which is usually too narrow for meshes that can be stepped in time."""
    start = block.initial_temperature
    at_rest = {"temperature": start, "ambient": start, "flux": 0.0}
    data = [datum for surface in block.surfaces.values() for datum in surface]
    if block.source == 0 and all(value == at_rest.get(name, value) for name, value in data):
        raise NotApplicableError("with no beam, this block stays at its initial temperature")
    return block.replace(beam=None)


def _convergence(
    block: Block, time: float, degree: int, refine: int, cell: Cell | None = None
) -> Outcome:
    """Judge the three finest meshes that are quick, and finer ones while that is no pass."""
    frame = usual_frames(block)[0]
    exact, expected = exact_in(frame, block, green), expected_orders(block, degree)
    cells = np.array([len(line) - 1 for line in graded_lines(block, 1, [time], COARSE)])
    unknowns = np.prod(np.outer(_PARTS, degree * cells) + 1.0, axis=1)
    quick = max(int(np.sum(unknowns <= _QUICK_UNKNOWNS)), 3)

    levels = mesh_levels(
        lambda parts: elements.stepped(block, parts, degree, [time], cell),
        planned=_PARTS[quick - 3 : quick + refine],
        spare=_PARTS[quick + refine : quick + 2],
    )
    levels = restricted(levels, lambda x: off_the_jumps(block, frame.coordinates(x)))
    return refinement_study(levels, exact, expected)


def _agreement(block: Block, times: Sequence[float], refine: int) -> Outcome:
    """Compare the two methods. Refining raises the degree, since a level costs eight times more."""
    places = [_smooth_nodes(block, time) for time in times]
    exact = [green(block, **points, gradient=False).temperature for points in places]
    rises = [np.abs(each - block.initial_temperature).max() for each in exact]

    def row_at(number: int, degree: int) -> Row:
        cells = math.prod(len(line) - 1 for line in graded_lines(block, 1, [times[number]], FINE))
        level = int(cells <= _MOST_CELLS_TO_HALVE)
        found = elements.evaluate(block, **places[number], level=level, degree=degree)
        scale = max(rises[number], _FADED * max(rises)) or 1.0
        return {
            "t": times[number],
            "degree": degree,
            "unknowns": found.unknowns,
            "largest_rise": rises[number],
            "difference": np.abs(found.temperature - exact[number]).max() / scale,
        }

    trials = [Trial(partial(row_at, number)) for number in range(len(times))]
    what = "The largest difference of fem from green, over the rise at that time,"
    return agreement_study(trials, _DEGREE + refine, _TOLERANCE, what, {"largest_rise": "K"})


def _smooth_nodes(block: Block, time: float) -> Points:
    """Return the nodes of a coarse graded mesh, but for those on a singular edge."""
    lines = graded_lines(block, 2, [time], COARSE)
    nodes = grid(**dict(zip(block.axes, lines, strict=True)), t=time)
    smooth = off_the_edges(block, block.singular_edges, nodes)
    return {name: values[smooth] for name, values in nodes.items()}

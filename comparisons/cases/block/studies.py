"""Finite elements against Green's formula, on the user's block and on two fixed ones."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from analytic.block.green import green
from comparisons.cases.block import elements
from comparisons.cases.block.orders import off_the_edges
from comparisons.studies.agreement import Row, Trial, agreement_study
from comparisons.studies.case import grid
from comparisons.studies.outcome import Outcome
from meshes.cases.block import COARSE, FINE, graded_lines
from problems.arrays import Points
from problems.cases.block import Beam, Block
from problems.errors import NotApplicableError
from problems.surfaces import Film, FixedTemperature, Flux

# The levels of a study cut each cell of the coarsest mesh into so many parts along each axis.
_PARTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512)
# A mesh with no more unknowns than this is solved in under a second.
_QUICK_UNKNOWNS = 4000
# The tolerance is a fraction of the largest rise at each time. This degree is usually within 1e-5.
_TOLERANCE, _DEGREE = 2e-4, 4
# A fast beam on a long path needs so many cells that they are not halved.
_MOST_CELLS_TO_HALVE = 10_000
# A rise that has faded below this fraction of the peak rise is measured against that fraction.
_FADED = 1e-4

# Wide and slow, so that a coarse mesh and long steps follow it.
WIDE_BEAM = Block(
    conductivity=(50.0, 30.0, 20.0),
    source=0.0,
    beam=Beam(
        power=(600.0, 800.0),
        absorptivity=0.7,
        radius=0.015,
        path=((0, 0.03, 0.015), (15, 0.045, 0.015), (30, 0.045, 0.025)),
    ),
)

# Every kind of face, and a narrow beam that starts in a corner, dwells, moves unlit and jumps.
EVERY_FEATURE = Block(
    conductivity=(50.0, 30.0, 20.0),
    initial_temperature=60.0,
    x_max=Film(film=500.0, ambient=150.0),
    y_min=Flux(flux=1e5),
    z_min=FixedTemperature(temperature=40.0),
    beam=Beam(
        power=(300.0, 200.0, 0.0, 0.0, 400.0),
        absorptivity=0.7,
        radius=0.004,
        path=(
            (0, 0.06, 0.0),
            (2, 0.04, 0.02),
            (3, 0.04, 0.02),
            (4, 0.03, 0.02),
            (4, 0.02, 0.01),
            (6, 0.003, 0.038),
        ),
    ),
)


def fourier_numbers(block: Block, refine: int) -> Outcome:
    """Compare on the data as they are, from an early time to the steady state."""
    times = elements.time_of_interest(block) * np.array([0.01, 0.3, 1.0, 3.0])
    return agreement(block, refine, [*times, *[np.inf] * block.has_steady_state])


def without_beam(block: Block) -> Block:
    """Leave out the beam, which is usually too narrow for meshes that can be stepped in time."""
    start = block.initial_temperature
    at_rest = {"temperature": start, "ambient": start, "flux": 0.0}
    data = [datum for surface in block.surfaces.values() for datum in surface]
    if block.source == 0 and all(value == at_rest.get(name, value) for name, value in data):
        raise NotApplicableError("with no beam, this block stays at its initial temperature")
    return block.replace(beam=None)


def parts_of_a_cell(block: Block, degree: int, times: Sequence[float]) -> Sequence[int]:
    """Return how finely the levels cut a cell. They begin with the three finest quick meshes."""
    cells = np.array([len(line) - 1 for line in graded_lines(block, 1, times, COARSE)])
    unknowns = np.prod(np.outer(_PARTS, degree * cells) + 1.0, axis=1)
    quick = int(np.sum(unknowns <= _QUICK_UNKNOWNS))
    return _PARTS[max(quick - 3, 0) :]


def agreement(block: Block, refine: int, times: Sequence[float]) -> Outcome:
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

"""Finite elements against Green's formula."""

from analytic.block.green import green, time_constant
from comparisons.accuracy.frames import usual_frames
from comparisons.accuracy.norms import exact_in
from comparisons.accuracy.verdicts import Orders
from comparisons.cases.block import elements
from comparisons.studies.outcome import Outcome
from comparisons.studies.refinement import mesh_levels, refinement_study
from problems.cases.block import Block


def transient(block: Block, refine: int) -> Outcome:
    times = [time_constant(block)]
    levels = mesh_levels(lambda level: elements.solve(block, level, 2, times), range(3 + refine))
    exact = exact_in(usual_frames(block)[0], block, green)
    return refinement_study(levels, exact, Orders.of_degree(2))

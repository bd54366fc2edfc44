"""Whether a result errs about as much as its mesh must, found by solving on that mesh too."""

from dataclasses import dataclass, replace

import numpy as np

from comparisons.accuracy.verdicts import Judgement
from comparisons.results.errors import finite_reference, rms, thinned
from comparisons.results.evidence import Evidence
from comparisons.results.fields import field_on_own_mesh
from comparisons.studies.named_parts import NamedPart
from comparisons.studies.quantities import model_of
from fem.solver import models
from fem.solver.space.field import Field
from fem.solver.space.function_space import FunctionSpace
from fem.solver.time.steps import Steps
from meshes.results.precision import Precision
from problems.arrays import Array
from problems.errors import UnsolvedError

# The most nodes of a mesh that we solve on: for a steady state, and in time.
_MOST_NODES = (400_000, 40_000)
_MOST_POINTS = 200_000
_SAME_VOLUME = 0.03
# The tolerance of our time steps, as a share of the result's error. They are of order 4.
_STEP_ERROR = 0.01
# Another sound scheme, such as one that lumps its films, may err by so many times as much as ours.
FAR_MORE = 3.0
# A result that differs from ours by less than this share of the mesh's error is the same solution.
SAME_SOLUTION = 0.1


@dataclass(frozen=True)
class SecondOpinion:
    """Our solution on the mesh of a result, and some rms errors in kelvin."""

    ours: Field
    difference: Array  # the result less ours, at our nodes
    error: float  # of the result
    mesh_error: float  # of our solution on the same mesh
    distance: float  # between those two
    reference_error: float
    floor: float  # the rounding of the result's values
    # False if the result's cells lack some of our nodes, and so may err far more when distorted.
    has_our_cells: bool

    @classmethod
    def on(cls, evidence: Evidence) -> "SecondOpinion | None":
        """Solve on the finest mesh, if the reference is our elements and they can take the mesh."""
        setup, placed, time = evidence.truth.setup, evidence.levels[-1], evidence.time
        error = evidence.by_time[-1][-1].norms.rms
        if not (setup and setup.case.truth.level_pairs and time > 0 and error < np.inf):
            return None
        if len(placed.result.values) > _MOST_NODES[time < np.inf]:
            return None
        if (theirs := field_on_own_mesh(setup, placed, time)) is None:
            return None
        model, stated = theirs.body.model, model_of(setup, time)
        rule = FunctionSpace(model, model.degree, 2 * model.degree + 2).cells()
        volume = sum(NamedPart.named(stated, name).size for name in stated.materials)
        if abs(rule.weights.sum() / volume - 1) > _SAME_VOLUME:
            return None
        tolerance = _STEP_ERROR * error + 1e-6 * np.ptp(theirs.values)
        try:
            (ours,) = models.solve(model, model.degree, Steps(time / 2**10, tolerance))
        except UnsolvedError:
            return None

        some, weights = thinned(
            np.arange(len(rule.weights))[None], np.abs(rule.weights), _MOST_POINTS
        )
        exact = finite_reference(evidence.truth, placed.frame)(rule.points[:, some[0]], time)
        their_values, our_values = (rule.interpolate(f.values)[some[0]] for f in (theirs, ours))
        return cls(
            ours,
            theirs.values - ours.values,
            rms(their_values - exact.temperature, weights),
            rms(our_values - exact.temperature, weights),
            rms(their_values - our_values, weights),
            0.0 if exact.error_estimate is None else rms(exact.error_estimate, weights),
            evidence.by_time[-1][-1].extra_round_off + _last_digit(placed.result.values),
            not placed.result.blocks[0].kind.serendipity,
        )

    @property
    def agrees(self) -> bool:
        """Whether the result is our own solution on that mesh, but for trifles."""
        return self.distance <= SAME_SOLUTION * self.mesh_error + self.floor

    @property
    def is_far_more(self) -> bool:
        return self.error > FAR_MORE * (self.mesh_error + self.reference_error) + self.floor

    def judgement(self, is_explained: bool) -> Judgement:
        """Judge the result, given whether a wrong datum explains its distance from ours.

        In a transient, long time steps are the likelier cause, and one result cannot tell.
        """
        is_wrong = not self.agrees and (self.is_far_more or is_explained)
        size = "far more than" if self.is_far_more else "not what" if is_wrong else "about what"
        reason = (
            f"The rms error, {self.error:.2g} K, is {size} this mesh must have: our elements err "
            f"by {self.mesh_error:.2g} K on it, and are {self.distance:.2g} K from the result. "
            f"The reference is good to {self.reference_error:.1g} K."
        )
        found = Judgement("fail" if is_wrong else "measured", reason)
        if is_wrong and self.ours.time < np.inf:
            doubt = "The time steps may be the cause: halve them, and see if the error falls."
        elif is_wrong and not (is_explained or self.has_our_cells):
            doubt = "Its cells lack our middle nodes, which may be the cause: refine the mesh."
        else:
            return found
        return replace(found, verdict="inconclusive", reason=f"{reason} {doubt}")


def _last_digit(values: Array) -> float:
    return float(Precision.of(values).steps(np.abs(values).max()))

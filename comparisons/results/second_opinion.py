"""Whether a result errs about as much as its mesh must, found by solving on that mesh too."""

from dataclasses import dataclass, replace

import numpy as np

from comparisons.accuracy.verdicts import Judgement
from comparisons.results.errors import finite_reference, rms, thinned
from comparisons.results.evidence import Evidence
from comparisons.results.fields import field_on_own_mesh, has_all_of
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
_SIX_DIGITS = 2e-5
# The tolerance of our time steps, as a share of the result's error. They are of order 4.
_STEP_ERROR = 0.01
# Another sound scheme, such as one that lumps its films, may err by so many times as much as ours.
FAR_MORE = 3.0
# A result that differs from ours by less than this share of the mesh's error is the same solution.
SAME_SOLUTION = 0.1

NO_OPINION = (
    "We cannot solve on this mesh to tell what error it must have: that takes values at the nodes "
    "of all of the body, in linear or quadratic cells of one shape (in 2-D, of any), and at most "
    f"{_MOST_NODES[0]:,} nodes, or {_MOST_NODES[1]:,} in a transient."
)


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
    # False for serendipity cells and for mixed shapes, which may err far more than ours.
    has_our_cells: bool
    has_exact_shape: bool  # whether each material and surface has just the size that it should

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
        loaded = {name.partition(".")[0] for name in stated.surfaces}
        names = [*stated.materials, *loaded]
        if not all(has_all_of(theirs, stated, name) for name in names):
            return None
        tolerance = _STEP_ERROR * error + 1e-6 * np.ptp(theirs.values)
        try:
            (ours,) = models.solve(model, model.degree, Steps(time / 2**10, tolerance))
        except UnsolvedError:
            return None

        rule = FunctionSpace(model, model.degree, 2 * model.degree + 2).cells()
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
            len(placed.result.blocks) == 1 and not placed.result.blocks[0].kind.serendipity,
            all(has_all_of(theirs, stated, name, _SIX_DIGITS) for name in names),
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
            doubt = "Its cells are not quite ours, which may be the cause: refine the mesh."
        else:
            return found
        return replace(found, verdict="inconclusive", reason=f"{reason} {doubt}")


def passed_if_ours_agree(judgement: Judgement, evidence: Evidence) -> Judgement:
    """Pass a low order that our elements have too. A corner between materials allows any order."""
    errors = evidence.errors
    if len(errors.rms) < 3 or judgement.verdict == "pass" or judgement.misses_tolerance:
        return judgement
    opinion = SecondOpinion.on(evidence) if (np.diff(errors.rms[-3:]) < 0).all() else None
    # On a mesh of the wrong shape our elements would have the same error, which stays.
    if not (opinion and opinion.agrees) or (judgement.persistent and not opinion.has_exact_shape):
        return judgement
    reason = (
        f"Order {errors.last_order:z.2f}. Our elements give the same on the finest mesh, to "
        f"{opinion.distance:.1g} K, so the error of {opinion.error:.2g} K is that mesh's own."
    )
    return Judgement("pass", reason, errors.last_order)


def _last_digit(values: Array) -> float:
    return float(Precision.of(values).steps(np.abs(values).max()))

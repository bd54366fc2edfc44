"""The solutions of two successive levels, and the error that their difference suggests."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from comparisons.studies.quantities import SAFETY
from fem.model.jumps import find_jumps
from fem.solver.space.field import Field, locator_of
from problems.arrays import Array

# By dimension, how closely two levels must agree: in temperature as a share of its range, and in
# heat flows as a share of the largest.
TOLERANCE = {2: 2e-4, 3: 2e-3}
FLOW_TOLERANCE = {2: 5e-4, 3: 2e-3}
# In a tenth of the cells the change may be up to this many tolerances. A level divides a smooth
# error by as much, and a singular one is confined to the cells at its corner.
_LARGEST_CHANGE = 8
_ROUND_OFF = 1e-9  # as a share of the largest temperature
_NEAR_A_JUMP = 0.05  # as a share of the body's size
# Changes below this share of the tolerance may be round-off, and say nothing of the convergence.
_SLIGHT = 0.02
# Beyond this ratio of one change to the one before, the error is not extrapolated any further.
_STALLED = 0.95


@dataclass(frozen=True)
class LevelPair:
    """Two successive levels at one time."""

    coarse: Field
    fine: Field
    scale: float  # K: the range of the temperatures over all the times
    step_error: float = 0.0  # K: an allowance for the error of the finer level's time steps
    earlier_changes: Array | None = None  # the `typical_changes` of the pair before

    @property
    def tolerance(self) -> float:
        """The change (K) at which two levels agree."""
        return TOLERANCE[self.fine.body.mesh.dim()] * self.scale + self._round_off

    def errors_at(self, x: Array) -> Array:
        """Return the estimate of the finer level's error (K) at the points x."""
        cells = locator_of(self.coarse.body.mesh).find(x)[0]
        change = np.maximum(self._cell_changes[cells], self.typical_changes[0])
        factors = SAFETY * np.interp(change, self.typical_changes, self._remainders)
        return np.asarray(factors * change + self.step_error + self._round_off)

    @property
    def agree(self) -> bool:
        """Whether the temperatures and the heat flows are within tolerance, away from any jump."""
        _, most, largest = self.typical_changes * self._remainders + self.step_error
        if not (most <= self.tolerance and largest <= _LARGEST_CHANGE * self.tolerance):
            return False
        body = self.fine.body
        finite = [name for name in body.model.surfaces if name not in self._jumps]
        coarse, fine = (
            np.array([field.heat_flow(name) for name in finite])
            for field in (self.coarse, self.fine)
        )
        tolerance = FLOW_TOLERANCE[body.mesh.dim()] * np.abs(fine).max(initial=0)
        is_uniform = np.ptp(self.fine.values) <= _SLIGHT * self.tolerance
        return bool(is_uniform or (np.abs(fine - coarse) <= tolerance).all())

    @property
    def largest_trusted_error(self) -> float:
        """The estimate (K) above which the two levels are too far apart for it to be sure."""
        return SAFETY * _LARGEST_CHANGE * self.tolerance

    @property
    def converges_slowly(self) -> bool:
        """Whether the levels differ, and the error is anywhere over `SAFETY` times the change."""
        return bool((self._remainders > SAFETY).any()) and not self.agree

    @cached_property
    def typical_changes(self) -> Array:
        """The median, the ninth decile and the largest change of the cells clear of any jump."""
        mesh = self.coarse.body.mesh
        counts = is_clear_of(self._jumps, mesh.p[:, mesh.t].mean(axis=1), np.ptp(mesh.p, 1).max())
        return np.quantile(self._cell_changes[counts | ~counts.any()], [0.5, 0.9, 1])

    @cached_property
    def _cell_changes(self) -> Array:
        """The largest change in each coarse cell. At a single point it can vanish by chance."""
        mesh = self.coarse.body.mesh
        middle = mesh.refdom.p.mean(axis=1, keepdims=True)
        # Just inside the corners, and at the Gauss points, near which a quadratic errs most.
        local = np.hstack([middle + share * (mesh.refdom.p - middle) for share in (0.999, 3**-0.5)])
        x = self.coarse.body.basis.mapping.F(local)
        cells = np.arange(mesh.nelements).repeat(local.shape[1])
        coarse = self.coarse.in_cells(cells, np.tile(local, mesh.nelements))[0]
        changes = np.abs(self.fine.at(x.reshape(len(x), -1))[0] - coarse)
        return np.asarray(changes.reshape(x.shape[1:]).max(axis=1))

    @property
    def _remainders(self) -> Array:
        """The changes still to come, as multiples of the `typical_changes`, and at least 1.

        They are taken as a geometric series, whose ratio the pair before tells.
        """
        if self.earlier_changes is None:
            return np.ones_like(self.typical_changes)
        earlier = self.earlier_changes + _SLIGHT * self.tolerance + np.finfo(float).tiny
        ratios = np.minimum(self.typical_changes / earlier, _STALLED)
        return np.asarray(np.maximum(ratios / (1 - ratios), 1))

    @property
    def _round_off(self) -> float:
        return _ROUND_OFF * float(np.abs(self.fine.values).max())

    @cached_property
    def _jumps(self) -> dict[str, Array]:
        return find_jumps(self.fine.body.model, self.fine.time, _SLIGHT * self.tolerance)


def is_clear_of(jumps: dict[str, Array], x: Array, size: float) -> Array:
    """Tell which of the positions x lie well away from the jumps, in a body of this size."""
    places = np.hstack([x[:, :0], *jumps.values()])
    return np.asarray(KDTree(places.T).query(x.T)[0] > _NEAR_A_JUMP * size)

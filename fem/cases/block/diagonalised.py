"""The block's finite elements on a grid, solved exactly in time, with the load of its beam."""

import numpy as np

from fem.cases.block.beam import MovingBeam
from fem.model import Model, Surface
from fem.model.data import AXES
from fem.solver.diagonalised.grid import SETTLED, GridSolver
from meshes.spacing import gauss_rule
from problems.arrays import Array

# Between these distances from its centre, in radii, the beam's bell is nearly a polynomial.
_ACROSS_THE_BEAM = np.linspace(-4, 4, 9)
_POINTS_PER_INTERVAL = 6
_TIMES_AT_ONCE = 128


class BlockSolver(GridSolver):
    """Solves a block's Model, whose top face may have a moving beam."""

    def __init__(self, model: Model, degree: int) -> None:
        faces = [(f"{axis}_min", f"{axis}_max") for axis in AXES[: model.mesh.dim()]]
        self._top_flux = model.surfaces[faces[-1][1]].flux
        super().__init__(model, degree, faces)

    def amplitudes(self, time: float) -> Array:
        amplitudes = super().amplitudes(time)
        if isinstance(self._top_flux, MovingBeam):
            amplitudes += self._from_beam(self._top_flux, time)
        return amplitudes

    def uniform_flux(self, end: Surface) -> float:
        if isinstance(end.flux, MovingBeam):
            return end.flux.uniform_flux
        return super().uniform_flux(end)

    def _from_beam(self, beam: MovingBeam, time: float) -> Array:
        """Integrate the beam's load over time, each part decayed by its age."""
        x, y, z = self.axes
        amplitudes = np.zeros((len(x.eigenvalues), len(y.eigenvalues), len(z.eigenvalues)))
        times, weights = gauss_rule(
            _intervals(beam, time, 1 / self.rates.max()), _POINTS_PER_INTERVAL
        )
        for first in range(0, len(times), _TIMES_AT_ONCE):
            some = slice(first, first + _TIMES_AT_ONCE)
            peak, centres = beam.peak_and_centre(times[some])
            loads = [
                axis.loads(beam.bell, centre, beam.radius * _ACROSS_THE_BEAM)
                for axis, centre in zip((x, y), centres, strict=True)
            ]
            loads.append(np.outer(peak * weights[some] / self.capacity, z.modes[z.end_nodes[1]]))
            ages = (time - times[some]) / self.capacity
            decayed = [
                load * _decay(np.outer(ages, axis.eigenvalues))
                for load, axis in zip(loads, self.axes, strict=True)
            ]
            amplitudes += np.tensordot(
                decayed[0], decayed[1][..., None] * decayed[2][:, None], (0, 0)
            )
        return amplitudes


def _intervals(beam: MovingBeam, time: float, shortest: float) -> Array:
    """Return times between which the beam moves by at most its radius, and ages at most double."""
    path = np.array(beam.path)
    counts = np.linalg.norm(np.diff(path[:, 1:], axis=0), axis=1) // beam.radius + 2
    moves = map(np.linspace, path[:-1, 0], path[1:, 0], counts.astype(int))
    ages = shortest * 2.0 ** np.arange(np.log2(time / shortest))
    edges = np.concatenate([*moves, time - ages])
    return np.unique(np.clip(edges, path[0, 0], min(path[-1, 0], time)))


def _decay(exponents: Array) -> Array:
    """Return exp(−exponents), cut to 0 under round-off because subnormal numbers are slow."""
    return np.where(exponents < SETTLED, np.exp(-exponents), 0.0)

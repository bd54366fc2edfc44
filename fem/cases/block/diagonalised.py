"""The block's finite elements of any degree on a grid, solved exactly in time.

On a grid the matrices are Kronecker products of those of the axes. In the products of the axes'
modes each unknown has an equation of its own (Lynch, Rice and Thomas, "Direct solution of partial
difference equations by tensor product methods", 1964). A million unknowns then take under a second.
"""

import itertools
import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy.special import exprel

from fem.cases.block.beam import MovingBeam
from fem.cases.block.line_modes import LineModes
from fem.model import Model
from fem.model.data import AXES
from meshes.spacing import gauss_rule
from problems.arrays import Array

# After so many time constants, what is left of the transient is under round-off.
_SETTLED = 40.0
# In beam radii: the places around its centre between which the bell is nearly a polynomial.
_ACROSS_THE_BEAM = np.linspace(-4, 4, 9)
_POINTS_PER_INTERVAL = 6
_TIMES_AT_ONCE = 128


class GridSolution:
    """The solution of a block's Model at its one time. The unknown is the rise over the start."""

    def __init__(self, model: Model, degree: int) -> None:
        self._start, material = model.initial_temperature, model.materials["body"]
        lines = [np.unique(coordinates) for coordinates in model.mesh.p]
        self._ends = [
            [model.surfaces[f"{axis}_{end}"] for end in ("min", "max")]
            for axis in AXES[: len(lines)]
        ]
        conductivities = np.broadcast_to(np.array(material.conductivities), len(lines))
        self._axes = [
            LineModes(line, degree, conductivity, ends)
            for line, conductivity, ends in zip(lines, conductivities, self._ends, strict=True)
        ]
        self._capacity = _number(material.heat_capacity)
        rates = reduce(np.add.outer, [axis.eigenvalues for axis in self._axes]) / self._capacity

        (time,) = model.times
        if time == np.inf:
            # A floating block has one mode that does not decay: its mean temperature.
            slowest = np.partition(rates, 1, axis=None)[int(model.is_floating)]
            time = max(model.breaks, default=0.0) + _SETTLED / slowest

        held = self._held_rise()
        load = self._uniform_load(_number(material.source)) - self._conduction(held)
        amplitudes = load / self._capacity * time * exprel(-rates * time)
        amplitudes -= _along_axes([axis.mass for axis in self._axes], held) * np.exp(-rates * time)
        if isinstance(beam := self._ends[-1][1].flux, MovingBeam):
            amplitudes += self._from_beam(beam, time, rates.max())
        self._rise = held + _along_axes([axis.modes for axis in self._axes], amplitudes)

    @property
    def unknowns(self) -> int:
        return self._rise.size

    def at(self, x: Array) -> Array:
        """Return the temperature at the positions x, of shape (dimension, n)."""
        cells = [
            zip(*axis.shapes_at(at), strict=True) for axis, at in zip(self._axes, x, strict=True)
        ]
        temperature = np.full(x.shape[1], self._start)
        for corner in itertools.product(*cells):
            nodes, shapes = zip(*corner, strict=True)
            temperature += self._rise[nodes] * math.prod(shapes)
        return temperature

    def _held_rise(self) -> Array:
        """Return nodal values that are 0 off the held faces, and the mean where several meet."""
        total, count = np.zeros((2, *(len(axis.modes) for axis in self._axes)))
        for number, (axis, ends) in enumerate(zip(self._axes, self._ends, strict=True)):
            for node, end in zip(axis.end_nodes, ends, strict=True):
                if end.is_held:
                    total.swapaxes(0, number)[node] += _number(end.temperature) - self._start
                    count.swapaxes(0, number)[node] += 1
        return total / np.maximum(count, 1)

    def _conduction(self, nodal: Array) -> Array:
        """Return the heat that conduction and the films take from each mode at these values."""
        terms = (
            _along_axes(
                [axis.conduction if axis is along else axis.mass for axis in self._axes], nodal
            )
            for along in self._axes
        )
        return reduce(np.add, terms)

    def _uniform_load(self, source: float) -> Array:
        """Return what the source, the uniform fluxes and the ambients give each mode."""
        integrals = [axis.mass.sum(axis=1) for axis in self._axes]
        load = source * reduce(np.multiply.outer, integrals)
        for number, (axis, ends) in enumerate(zip(self._axes, self._ends, strict=True)):
            inflows = [
                _number(end.flux.uniform_flux if isinstance(end.flux, MovingBeam) else end.flux)
                + _number(end.film) * (_number(end.ambient) - self._start)
                for end in ends
            ]
            at_ends = inflows @ axis.modes[axis.end_nodes]
            load += reduce(
                np.multiply.outer, [*integrals[:number], at_ends, *integrals[number + 1 :]]
            )
        return load

    def _from_beam(self, beam: MovingBeam, time: float, fastest_rate: float) -> Array:
        """Integrate the beam's load over time, each part decayed by its age."""
        x, y, z = self._axes
        amplitudes = np.zeros((len(x.eigenvalues), len(y.eigenvalues), len(z.eigenvalues)))
        times, weights = gauss_rule(_intervals(beam, time, 1 / fastest_rate), _POINTS_PER_INTERVAL)
        for first in range(0, len(times), _TIMES_AT_ONCE):
            some = slice(first, first + _TIMES_AT_ONCE)
            peak, centres = beam.peak_and_centre(times[some])
            loads = [
                axis.loads(beam.bell, centre, beam.radius * _ACROSS_THE_BEAM)
                for axis, centre in zip((x, y), centres, strict=True)
            ]
            loads.append(np.outer(peak * weights[some] / self._capacity, z.modes[z.end_nodes[1]]))
            ages = (time - times[some]) / self._capacity
            decayed = [
                load * _decay(np.outer(ages, axis.eigenvalues))
                for load, axis in zip(loads, self._axes, strict=True)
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
    return np.where(exponents < _SETTLED, np.exp(-exponents), 0.0)


def _along_axes(matrices: Sequence[Array], values: Array) -> Array:
    """Apply one matrix along each axis of an array."""
    for matrix in matrices:
        values = np.tensordot(values, matrix, (0, 1))
    return values


def _number(datum: object) -> float:
    """Narrow the type of a datum: but for its beam, a block has constants only."""
    assert isinstance(datum, int | float)
    return datum

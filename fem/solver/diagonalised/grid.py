"""Finite elements of any degree on a grid, solved in the modes of its axes.

On a grid the matrices are Kronecker products of those of the axes. In the products of the axes'
modes each unknown has an equation of its own (Lynch, Rice and Thomas, "Direct solution of partial
difference equations by tensor product methods", 1964). A million unknowns then take under a second.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.special import exprel

from fem.model import Model, Surface
from fem.solver.diagonalised.line_modes import LineModes
from problems.arrays import Array

# After so many time constants, what is left of the transient is under round-off.
SETTLED = 40.0


@dataclass(frozen=True)
class GridField:
    """The temperature at one time, as the nodal values of its rise over the start."""

    axes: Sequence[LineModes]
    start: float
    rise: Array

    @property
    def unknowns(self) -> int:
        return self.rise.size

    def at(self, x: Array) -> Array:
        """Return the temperature at the positions x, of shape (dimension, n)."""
        return self.start + self._interpolated(x, derivative_along=None)

    def gradient_at(self, x: Array) -> Array:
        return np.array([self._interpolated(x, number) for number in range(len(x))])

    def section_mean(self) -> "GridField":
        """Return the mean over the first axis, as a field on the others."""
        volumes = self.axes[0].volumes
        mean = np.tensordot(volumes / volumes.sum(), self.rise, 1)
        return GridField(self.axes[1:], self.start, mean)

    def _interpolated(self, x: Array, derivative_along: int | None) -> Array:
        cells = [
            zip(*axis.shapes_at(x[number], derivative=number == derivative_along), strict=True)
            for number, axis in enumerate(self.axes)
        ]
        total = np.zeros(x.shape[1])
        for corner in itertools.product(*cells):
            nodes, shapes = zip(*corner, strict=True)
            total += self.rise[nodes] * math.prod(shapes)
        return total


class GridSolver:
    """Solves a Model of one material with constant data. `faces` names the ends of each axis."""

    def __init__(self, model: Model, degree: int, faces: Sequence[tuple[str, str]]) -> None:
        self._model, material = model, model.materials["body"]
        self._start = model.initial_temperature
        self._ends = [[model.surfaces.get(name, Surface()) for name in pair] for pair in faces]
        lines = [np.unique(coordinates) for coordinates in model.mesh.p]
        conductivities = np.broadcast_to(np.array(material.conductivities), len(lines))
        self.axes = [
            LineModes(line, degree, conductivity, ends, model.geometry if number == 0 else "plane")
            for number, (line, conductivity, ends) in enumerate(
                zip(lines, conductivities, self._ends, strict=True)
            )
        ]
        self.capacity = _number(material.heat_capacity)
        self.rates = reduce(np.add.outer, [axis.eigenvalues for axis in self.axes]) / self.capacity
        self._held = self._held_rise()
        self._load = self._uniform_load(_number(material.source)) - self._conduction(self._held)

    def field_at(self, time: float) -> GridField:
        if time == np.inf:
            # A floating body has one mode that does not decay: its mean temperature.
            slowest = np.partition(self.rates, 1, axis=None)[int(self._model.is_floating)]
            time = max(self._model.breaks, default=0.0) + SETTLED / slowest
        rise = self._held + _along_axes([axis.modes for axis in self.axes], self.amplitudes(time))
        return GridField(self.axes, self._start, rise)

    def amplitudes(self, time: float) -> Array:
        """Return the amplitude of each mode at a finite time."""
        at_start = -_along_axes([axis.mass for axis in self.axes], self._held)
        from_loads = self._load / self.capacity * time * exprel(-self.rates * time)
        return from_loads + at_start * np.exp(-self.rates * time)

    def uniform_flux(self, end: Surface) -> float:
        """Return the constant flux into a face."""
        return _number(end.flux)

    def _held_rise(self) -> Array:
        """Return nodal values that are 0 off the held faces, and the mean where several meet."""
        total, count = np.zeros((2, *(len(axis.modes) for axis in self.axes)))
        for number, (axis, ends) in enumerate(zip(self.axes, self._ends, strict=True)):
            for node, end in zip(axis.end_nodes, ends, strict=True):
                if end.is_held:
                    total.swapaxes(0, number)[node] += _number(end.temperature) - self._start
                    count.swapaxes(0, number)[node] += 1
        return total / np.maximum(count, 1)

    def _conduction(self, nodal: Array) -> Array:
        """Return the heat that conduction and the films take from each mode at these values."""
        terms = (
            _along_axes(
                [axis.conduction if axis is along else axis.mass for axis in self.axes], nodal
            )
            for along in self.axes
        )
        return reduce(np.add, terms)

    def _uniform_load(self, source: float) -> Array:
        """Return what the source, the uniform fluxes and the ambients give each mode."""
        integrals = [axis.mass.sum(axis=1) for axis in self.axes]
        load = source * reduce(np.multiply.outer, integrals)
        for number, (axis, ends) in enumerate(zip(self.axes, self._ends, strict=True)):
            inflows = [
                self.uniform_flux(end) + _number(end.film) * (_number(end.ambient) - self._start)
                for end in ends
            ]
            at_ends = (axis.end_areas * inflows) @ axis.modes[axis.end_nodes]
            load += reduce(
                np.multiply.outer, [*integrals[:number], at_ends, *integrals[number + 1 :]]
            )
        return load


def _along_axes(matrices: Sequence[Array], values: Array) -> Array:
    """Apply one matrix along each axis of an array."""
    for matrix in matrices:
        values = np.tensordot(values, matrix, (0, 1))
    return values


def _number(datum: object) -> float:
    """Narrow the type of a datum, which is a constant here."""
    assert isinstance(datum, int | float)
    return datum

"""The laser's transient, in the Kirchhoff variable.

Backward differences of high order take one solve a step, start it from an extrapolation, and give
the switching times and the fields between the steps for nothing. Each solve first takes what it can
from the span of the earlier solutions, as our own solver does.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import ngsolve
import numpy as np
from ngsolve import ds, dx, grad, x, y, z
from scipy.interpolate import KroghInterpolator
from scipy.optimize import brentq

from benchmarks.peer.meshes import MeshArrays
from problems.arrays import Array
from problems.cases.laser import Laser

_MOST_SOLVES = 1000


@dataclass(frozen=True)
class Settings:
    order: int
    first_step: float  # s, at the start and after each switch
    growth: float  # of each step over the one before
    reduction: float  # of the residual, by the earlier solutions or else by conjugate gradients


@dataclass(frozen=True)
class Transient:
    fields: list[Array]
    switch_times: list[float]


def heat(
    laser: Laser, arrays: MeshArrays, centre: int, times: Sequence[float], settings: Settings
) -> Transient:
    """The boundary of the mesh is the lit side, and `centre` is the vertex at its centre."""
    space = ngsolve.H1(arrays.build(), order=2)
    balance = _Balance(laser, space, settings.reduction)
    thresholds = [*laser.kirchhoff.knots[1:], np.inf]
    found = Transient([], [])
    past, step = _Past([0.0], [np.zeros(space.ndof)]), settings.first_step

    while len(found.fields) < len(times):
        band = len(found.switch_times)
        now = past.times[-1] + step
        state = balance.advance(past, now, laser.absorptivity[band], settings.order)
        past = past.last(settings.order).then(now, state)
        step *= settings.growth

        switches = state[centre] >= thresholds[band]
        if switches:
            now = past.when(centre, thresholds[band])
        found.fields.extend([past.at(time) for time in times[len(found.fields) :] if time <= now])
        if switches:
            found.switch_times.append(now)
            past, step = _Past([now], [past.at(now)]), settings.first_step
    return found


@dataclass(frozen=True)
class _Past:
    """The last few states, and the polynomial in time that goes through them."""

    times: list[float]
    states: list[Array]

    def last(self, count: int) -> "_Past":
        return _Past(self.times[-count:], self.states[-count:])

    def then(self, time: float, state: Array) -> "_Past":
        return _Past([*self.times, time], [*self.states, state])

    def at(self, time: float) -> Array:
        return _lagrange(self.times)(time) @ self.states

    def when(self, node: int, value: float) -> float:
        excess = KroghInterpolator(self.times, [state[node] - value for state in self.states])
        return brentq(excess, *self.times[-2:])


class _Balance:
    def __init__(self, laser: Laser, space: ngsolve.H1, reduction: float) -> None:
        self._reduction = reduction
        u, v = space.TnT()
        form = partial(ngsolve.BilinearForm, symmetric=True, symmetric_storage=True)
        self._conduction = form(grad(u) * grad(v) * dx).Assemble().mat
        self._storage = form(1 / laser.diffusivity * u * v * dx).Assemble().mat
        self._sum = self._storage.CreateMatrix()
        self._span = _Span(self._conduction, self._storage)

        beam = laser.flux * x / laser.radius * ngsolve.exp(-laser.concentration * (y * y + z * z))
        self._load = ngsolve.LinearForm(beam * v * ds(bonus_intorder=2)).Assemble().vec

    def advance(self, past: _Past, time: float, share: float, order: int) -> Array:
        """The state at `time`, when this share of the beam is absorbed."""
        guess = past.at(time)
        step = past.last(order).then(time, guess)
        slopes = _lagrange(step.times).derivative(time)
        rate, warming = float(slopes[-1]), slopes @ step.states

        residual, change = self._load.CreateVector(), self._load.CreateVector()
        residual.data = share * self._load - self._conduction * ngsolve.BaseVector(guess)
        residual.data -= self._storage * ngsolve.BaseVector(warming)
        self._sum.AsVector().data = self._conduction.AsVector() + rate * self._storage.AsVector()
        jacobi = self._sum.CreateSmoother()  # quicker here than Gauss-Seidel, or than factors

        def size() -> float:
            change.data = jacobi * residual
            return np.sqrt(ngsolve.InnerProduct(change, residual))

        allowed = self._reduction * size()
        known = self._span.solve(rate, residual.FV().NumPy())
        residual.data -= self._sum * ngsolve.BaseVector(known)
        if size() <= allowed:
            return guess + known
        solver = ngsolve.CGSolver(self._sum, jacobi, tol=self._reduction, maxiter=1000)
        change.data = solver * residual
        self._span.add(change.FV().NumPy())
        return guess + known + change.FV().NumPy()


class _Span:
    """An orthonormal basis of the earlier solutions, and both matrices projected on it."""

    def __init__(self, conduction: ngsolve.BaseMatrix, storage: ngsolve.BaseMatrix) -> None:
        self._matrices, self._count = (conduction, storage), 0
        self._basis = np.empty((_MOST_SOLVES, storage.height))
        self._projected = np.empty((2, _MOST_SOLVES, _MOST_SOLVES))

    def solve(self, rate: float, right: Array) -> Array:
        """Return the best solution within the span."""
        basis = self._basis[: self._count]
        conduction, storage = self._projected[:, : self._count, : self._count]
        return np.linalg.solve(conduction + rate * storage, basis @ right) @ basis

    def add(self, solution: Array) -> None:
        last, basis = self._count, self._basis[: self._count + 1]
        new = solution - (basis[:last] @ solution) @ basis[:last]
        basis[last] = new / np.linalg.norm(new)
        for projected, matrix in zip(self._projected, self._matrices, strict=True):
            product = (matrix * ngsolve.BaseVector(basis[last])).Evaluate().FV().NumPy()
            projected[last, : last + 1] = projected[: last + 1, last] = basis @ product
        self._count += 1


def _lagrange(times: list[float]) -> KroghInterpolator:
    return KroghInterpolator(times, np.eye(len(times)))

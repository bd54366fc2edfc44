"""A check of the energy balance that shares neither the time steps nor the fitted properties.

The scheme conserves exactly the heat that its stages take in, and stores it in the fitted ∫C dT.
So its balance is the true one if those integrals are right. Two runs would miss the same narrow
feature of the data, so each integral is taken again here, straight from the user's datum.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import legendre

from analytic.wall.spectral.properties import property_of
from analytic.wall.spectral.radau import integrals_by_steps
from analytic.wall.spectral.solution import Solution
from problems.arrays import Array
from problems.errors import UnsolvedError
from problems.formulas import Formula
from problems.intervals import survey
from problems.varying import Varying, breaks_between, evaluate

_NODES, _WEIGHTS = legendre.leggauss(10)
# No value is given if this fraction of a datum's integral is in doubt.
_MOST_DOUBT = 1e-4


def energy_error(solution: Solution) -> float:
    """Return the error (K) that the doubt in the integrals may cause, or raise UnsolvedError."""
    doubt = 0.0
    for name, datum, edges, used in _integrals_used(solution):
        doubt += _relative_error(datum, edges, used)
        if not doubt <= _MOST_DOUBT:
            raise UnsolvedError(
                f"spectral cannot balance the energy to better than {doubt:.1g}, because {name} "
                "has a feature too narrow for it: widen that pulse or peak, and keep its area"
            )
    return doubt * solution.largest_rise


def _integrals_used(solution: Solution) -> Iterator[tuple[str, Varying, Array, float]]:
    """Yield each datum that varies, with the limits of its range and its integral in the run."""
    wall, ends = solution.balance.grid.wall, solution.step_ends
    for name, load in wall.loads():
        if callable(load) and len(ends) > 1:
            yield name, load, ends[[0, -1]], np.nansum(integrals_by_steps(load, ends))
    start = wall.initial_temperature
    for name, datum in wall.properties():
        if callable(datum):
            integral = property_of(datum, start, solution.balance.reachable).integral
            rises = np.clip(solution.largest_rise * np.array([-1, 1]), *integral.x[[1, -2]])
            temperatures = start + rises
            yield name, datum, temperatures, np.diff(integral(temperatures - start))[0]


def _relative_error(datum: Varying, limits: Array, used: float) -> float:
    """Compare an integral with Gauss's rule, on pieces within which the datum is smooth."""
    low, high = limits.tolist()
    if isinstance(datum, Formula):
        edges = survey(datum, low, high).points(also=np.linspace(low, high, 101))
    else:
        edges = np.array([low, *breaks_between(datum, low, high), high])
    half_widths = np.diff(edges) / 2
    values = evaluate(datum, edges[:-1] + np.outer(1 + _NODES, half_widths))
    areas = half_widths * (_WEIGHTS @ values)
    # A float places each rise or fall of the datum only to within its own spacing.
    changes = np.abs(np.diff(evaluate(datum, edges)))
    rounding = np.nansum(changes * np.spacing(np.abs(edges[1:])))
    size = np.nansum(np.abs(areas))
    if high - low < 1e-6 * abs(high) or not size:
        return 0.0
    return float((abs(np.nansum(areas) - used) + rounding) / size)

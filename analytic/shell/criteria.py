"""Convergence criteria, a-priori bounds and critical radii.

The paper assumes positive data. Here p, q and the wall temperatures enter by their moduli, without
which the criteria and the bounds are false for a falling source.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from analytic.shell.bessel import bessel
from analytic.shell.series import series
from problems.cases.shell import Shell, first_eigenvalue


def phi(p: float, r1: float, r2: float) -> float:
    """Return φ of (22). Algorithm II converges if it is below 1."""
    return abs(p) * ((r2**2 - r1**2) / 2 - r1**2 * np.log(r2 / r1))


def psi(p: float, r1: float, r2: float) -> float:
    """Return ψ of (26). Algorithm I converges if it is below 1."""
    return (r2 - r1) / 2 * (abs(p) * (r2 - r1) / 4 + 1 / r1)


def solution_bounds(shell: Shell) -> tuple[float, float]:
    """Return bounds on the largest |T| (25) and the largest |T'|; infinite unless φ < 1."""
    r1, r2 = shell.inner_radius, shell.outer_radius
    contraction = phi(shell.p, r1, r2)
    if contraction >= 1:
        return np.inf, np.inf
    walls = abs(shell.inner_temperature) + abs(shell.outer_temperature)
    temperature = (walls + phi(shell.q, r1, r2)) / (1 - contraction)

    span = np.log(r2 / r1)
    g = ((r2**2 - r1**2) / (2 * span) - 2 * r1**2 + r2**2) / (2 * r1)
    conducted = abs(shell.outer_temperature - shell.inner_temperature) / (r1 * span)
    return temperature, conducted + (abs(shell.q) + abs(shell.p) * temperature) * g


def error_bounds(shell: Shell, order: int) -> tuple[float, float]:
    """Return bounds on the errors of T and T' in algorithm I; infinite unless ρ < 1.

    The paper quotes these from a preprint. This form is a reconstruction.
    """
    r1, omega = shell.inner_radius, shell.size
    rho = abs(shell.p) * omega**2 / 3 + omega / (2 * r1)
    if rho >= 1:
        return np.inf, np.inf
    start = series(shell, np.linspace(r1, shell.outer_radius, 1001), algorithm=1, terms=0)
    largest_slope = np.abs(start.extras["heat_flux"]).max() / shell.conductivity
    forcing = abs(shell.p) * np.abs(start.temperature).max() + largest_slope / r1
    bound = rho**order / (1 - rho) * omega**2 / 3 * forcing
    return bound, bound * 3 / (2 * omega)


def criterion_radii(p: float, r1: float) -> dict[str, float]:
    """Return the outer radii at which φ = ψ, φ = 1 and ψ = 1; infinite where there is none."""
    radii = r1 * (1 + np.geomspace(1e-6, 1e6, 241))
    return {
        "phi = psi": _first_root(lambda r2: phi(p, r1, r2) - psi(p, r1, r2), radii),
        "phi = 1": _first_root(lambda r2: phi(p, r1, r2) - 1, radii),
        "psi = 1": _first_root(lambda r2: psi(p, r1, r2) - 1, radii),
    }


def runaway_radius(shell: Shell) -> float:
    """Return the outer radius at which the steady state is lost; infinite unless p > 0."""
    if shell.p <= 0:
        return np.inf
    r1 = shell.inner_radius
    radii = r1 + np.array([2.0, 4.0]) / np.sqrt(shell.p)
    return _first_root(lambda r2: first_eigenvalue(r1, r2) - shell.p, radii)


def cooling_radius(shell: Shell) -> float:
    """Return the paper's r̃₀: the outer radius at which no heat crosses the inner wall."""
    r1 = shell.inner_radius
    widest = min(runaway_radius(shell) - r1, 1e3 * shell.outer_radius)

    def inner_flux(r2: float) -> float:
        return bessel(shell.replace(outer_radius=r2), np.array([r1])).extras["heat_flux"][0]

    return _first_root(inner_flux, r1 + widest * np.geomspace(1e-6, 1 - 1e-6, 121))


def _first_root(function: Callable[[float], float], samples: np.ndarray) -> float:
    """Return the root at the first change of sign among the samples, or inf if there is none."""
    signs = np.sign([function(sample) for sample in samples])
    crossings = np.flatnonzero(signs[:-1] * signs[1:] < 0)
    if len(crossings) == 0:
        return np.inf
    return brentq(function, *samples[crossings[0] : crossings[0] + 2], xtol=1e-14 * samples[0])

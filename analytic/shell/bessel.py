"""The exact solution (14), for a source that rises, falls or stays level with temperature."""

import numpy as np
from scipy import special

from analytic.values import Values
from problems.arrays import Array
from problems.cases.shell import Shell


def bessel(shell: Shell, r: Array, *, gradient: bool = False) -> Values:
    """Solve T'' + T'/r + pT + q = 0 between two held walls, to round-off."""
    walls = np.array([shell.inner_radius, shell.outer_radius])
    at_walls = _homogeneous(shell, walls)[0].T
    constants = bessel_constants(shell)

    functions, slopes = _homogeneous(shell, r)
    particular, particular_slope = _particular(shell, r)
    temperature = particular + constants @ functions
    slope = particular_slope + constants @ slopes

    # Round-off in the sum itself, and in each wall's condition as it spreads inwards.
    influence = np.abs(np.linalg.solve(at_walls.T, functions))
    magnitude = _magnitude(shell, constants, r) + _magnitude(shell, constants, walls) @ influence
    sensitivity = 4 + np.sqrt(abs(shell.p)) * shell.outer_radius
    return Values(
        temperature,
        error_estimate=2 * np.finfo(float).eps * sensitivity * magnitude,
        gradient=slope[None] if gradient else None,
        extras={"heat_flux": -shell.conductivity * slope},
    )


def bessel_constants(shell: Shell) -> Array:
    """Return the weights of the two homogeneous solutions: c₁ and c₂ of (14) if p r₂² > 1."""
    walls = np.array([shell.inner_radius, shell.outer_radius])
    held = np.array([shell.inner_temperature, shell.outer_temperature])
    return np.linalg.solve(_homogeneous(shell, walls)[0].T, held - _particular(shell, walls)[0])


def _homogeneous(shell: Shell, r: Array) -> tuple[Array, Array]:
    """Return two solutions of the equation without q, and their slopes; each of shape (2, n)."""
    k = np.sqrt(abs(shell.p))
    x = k * r
    if shell.p > 0:
        return np.array([special.j0(x), special.y0(x)]), -k * np.array(
            [special.j1(x), special.y1(x)]
        )
    if shell.p < 0:
        # Each function is scaled at the wall where it is largest, so neither overflows.
        scales = np.exp([k * (r - shell.outer_radius), k * (shell.inner_radius - r)])
        functions = np.array([special.i0e(x), special.k0e(x)])
        slopes = k * np.array([special.i1e(x), -special.k1e(x)])
        return scales * functions, scales * slopes
    return np.array([np.ones_like(r), np.log(r / shell.inner_radius)]), np.array([0 * r, 1 / r])


def _particular(shell: Shell, r: Array) -> tuple[Array, Array]:
    """Return one solution of the whole equation, and its slope."""
    if abs(shell.p) * shell.outer_radius**2 > 1:
        return np.full_like(r, -1 / shell.source_slope), np.zeros_like(r)

    # −1/b would cancel as b → 0. The power series of (J₀(r√p) − 1)/b does not.
    k = np.arange(1, 13)[:, None]
    terms = -shell.q * r**2 / 4 * (-shell.p * r**2 / 4) ** (k - 1) / special.factorial(k) ** 2
    return terms.sum(axis=0), (2 * k * terms).sum(axis=0) / r


def _magnitude(shell: Shell, constants: Array, r: Array) -> Array:
    """Return the size of the terms that add up to T, which sets its round-off."""
    functions = np.abs(_homogeneous(shell, r)[0])
    if shell.p > 0:  # the error of J₀ and Y₀ follows their envelope, even at a zero
        functions = np.maximum(functions, np.minimum(np.hypot(*functions), 1.0))
    return np.abs(_particular(shell, r)[0]) + np.abs(constants) @ functions

"""The paper's formula (1): a sum of line sources, which is Hantush's well function."""

from functools import partial

import numpy as np
from numpy.polynomial.legendre import leggauss

from analytic.batches import in_batches
from analytic.values import Values
from problems.arrays import Array
from problems.cases.weld import Weld

_NODES, _WEIGHTS = leggauss(16)
_PANEL_COUNTS = (2, 4, 8, 16, 32, 64, 128, 256, 512)
# The integrand is dropped where it has fallen by e to this power.
_NEGLIGIBLE = 40
# Beyond this exponent the integrand underflows.
_UNDERFLOW = 700


def hantush(
    weld: Weld, r: Array, t: Array, *, gradient: bool = False, tolerance: float = 1e-12
) -> Values:
    """Return the rise, to a relative tolerance. At the source, while that is on, it is infinite."""
    temperature, slope, error = answer = np.zeros((3, len(r)))
    on_source = (r == 0) & (t > 0) & (t <= weld.on_time)
    warm = (t > 0) & np.isfinite(t) & ~on_source
    answer[:, warm] = in_batches(partial(_rise, weld, tolerance), r[warm], t[warm], size=1024)
    temperature[on_source], slope[on_source] = np.inf, -np.inf
    return Values(
        temperature,
        error_estimate=error,
        gradient=slope[None] if gradient else None,
        extras={"heat_flux": -weld.conductivity * slope},
    )


def _rise(weld: Weld, tolerance: float, r: Array, t: Array) -> Array:
    """Return the rise, its slope and its error.

    Heat released a time t·eʸ ago adds exp(−u e⁻ʸ − v eʸ) dy, where u = r²/(4at) and v = aκ²t.
    Cooling is one integral over the pulse: the paper's difference of two cancels at late times.
    """
    on = np.minimum(weld.on_time, t)
    with np.errstate(divide="ignore"):
        youngest = np.where(on < t / 2, np.log1p(-on / t), np.log((t - on) / t))
        # Without a source at the point or a loss, the logarithms are −inf and clip nothing.
        log_u = np.minimum(2 * np.log(r / np.sqrt(4 * weld.diffusivity * t)), _UNDERFLOW)
        log_v = np.log(weld.cooling_rate * t)
    # Integrate only around the integrand's peak, where its exponent is least.
    peak = np.clip((log_u - np.maximum(log_v, -1e4)) / 2, youngest, 0)
    least = np.exp(log_u - peak) + np.exp(log_v + peak)
    cut = np.log(np.minimum(least, _UNDERFLOW) + _NEGLIGIBLE)
    start = np.clip(log_u - cut, youngest, 0)
    stop = np.clip(cut - log_v, start, 0)

    integrals, change = np.zeros((2, len(r))), np.zeros(len(r))
    pending = np.flatnonzero(least < _UNDERFLOW)
    for panels in _PANEL_COUNTS:
        finer = _integrals(log_u[pending], log_v[pending], start[pending], stop[pending], panels)
        changes = np.abs(finer - integrals[:, pending])
        integrals[:, pending], change[pending] = finer, changes[0]
        pending = pending[(changes > tolerance * finer).any(axis=0)]

    well, moment = integrals
    round_off = 8 * np.finfo(float).eps * (2 + least) * well
    slope = np.divide(-2 * moment, r, out=np.zeros_like(r), where=r > 0)
    strength = weld.power / (8 * np.pi * weld.conductivity * weld.half_thickness)
    return strength * np.array([well, slope, change + round_off])


def _integrals(log_u: Array, log_v: Array, start: Array, stop: Array, panels: int) -> Array:
    """Return the well function W and −u ∂W/∂u, by Gauss's rule on equal panels."""
    fractions = (np.arange(panels)[:, None] + (1 + _NODES) / 2).ravel() / panels
    y = start + np.outer(fractions, stop - start)
    spread = np.exp(log_u - y)
    integrand = np.exp(-spread - np.exp(log_v + y))
    weights = np.tile(_WEIGHTS, panels) / (2 * panels)
    return (stop - start) * np.array([weights @ integrand, weights @ (spread * integrand)])

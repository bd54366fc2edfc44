"""The paper's scheme: Biot's variational method with one coordinate, in two stages.

As in the paper, the enthalpy of the front face's band is taken for the whole depth. Quantities are
scaled, and each piece of the solution returns θ and ∂θ/∂z at (z, t).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import exprel

from analytic.plate.scaling import Scaled, in_kelvin
from analytic.values import Values
from problems.arrays import Array
from problems.cases.plate import Plate
from problems.errors import UnsolvedError, warn

Profile = Callable[[Array, Array], Array]

STAGE_TWO = "heat reaches the back face"
# A value this near the edge of a band, or the back face, counts as on it.
_ROUNDING = 1e-9
# Values of cooling × thickness: stage 2 is accurate up to the first, and overflows past the second.
_TRUSTED_BIOT, _LARGEST_BIOT = 0.5, 100


@dataclass(frozen=True)
class Piece:
    """The solution from one event to the next. It has no profile where the scheme has failed."""

    start: float
    event: str
    profile: Profile | None
    stage: int


def biot(plate: Plate, z: Array, t: Array) -> Values:
    """Return the temperature by Biot's scheme, and warn where the scheme is unreliable."""
    scaled = Scaled.of(plate)
    pieces = _pieces(plate)
    z, t = z / plate.thickness, t / scaled.time_unit
    # A time on an event belongs to the piece before it, and t = 0 to none.
    piece_of_point = np.searchsorted([piece.start for piece in pieces], t) - 1

    result = np.zeros((2, len(z)))
    for index in np.unique(piece_of_point[piece_of_point >= 0]):
        piece, now = pieces[index], piece_of_point == index
        if piece.profile is None:
            raise UnsolvedError(
                f"Biot's scheme breaks down at t = {piece.start * scaled.time_unit:.6g} s: "
                f"{piece.event}. Use the method front-tracking"
            )
        with np.errstate(all="ignore"):  # an unstable stage 2 may overflow, and is then refused
            result[:, now] = piece.profile(z[now], t[now])
    _warn_of_weaknesses(
        plate, {pieces[index].stage for index in np.unique(piece_of_point[piece_of_point >= 0])}
    )
    return in_kelvin(plate, *result)


def event_times(plate: Plate) -> list[tuple[str, float]]:
    """Return the events of the scheme, and when they happen (s)."""
    unit = Scaled.of(plate).time_unit
    return [(piece.event, piece.start * unit) for piece in _pieces(plate)[1:]]


def stage_two_coefficients(biot: float, c: float, offset: float) -> tuple[float, ...]:
    """Return B1…B5 of B3·φ' + (B1 − B5)·φ + B2 + B4 = 0, from their integrals.

    The paper's closed forms of these cancel badly for a small αd.
    """
    nodes, weights = np.polynomial.legendre.leggauss(48)
    z, weights = (nodes + 1) / 2, weights / 2
    shape = _shape(biot, z)[0]
    swept = np.exp(biot) * (z * exprel(-biot * z) - biot * (1 - (1 - z) ** 3) / 6)  # ∫ shape dz
    rest = (1 - z) ** 2 / 2 + offset * (shape - 1)
    integrands = [c * shape**2, c * rest * shape, (c * swept) ** 2, -c * swept, c * shape]
    return tuple(np.array(integrands) @ weights)


@lru_cache(maxsize=16)
def _pieces(plate: Plate) -> list[Piece]:
    scaled = Scaled.of(plate)
    pieces = list(_stage_one(scaled))
    if pieces[-1].stage == 2:
        pieces += _stage_two(scaled, pieces.pop().start)
    return pieces


def _stage_one(scaled: Scaled) -> Iterator[Piece]:
    """Yield the pieces in which the heated depth f grows to 1.

    The last one marks the start of stage 2, or a failure.
    """
    yield Piece(0.0, "heating starts", partial(_parabola, lambda t: np.sqrt(7 * t)), 1)
    depth = min(2 * scaled.ceilings[0], 1.0)
    time = depth**2 / 7

    for band in range(1, len(scaled.c)):
        if depth >= 1 - _ROUNDING:
            break
        speed = partial(_speed_of_depth, scaled, band)
        end = min(2 * scaled.ceilings[band], 1.0)
        if speed(np.linspace(depth, end, 201)).min() <= 0:
            stall = f"the heated depth stops growing in band {band + 1}, whose C/λ is too high"
            yield Piece(time, stall, None, 1)
            return
        growth = _grow(speed, time, depth, end)
        yield Piece(time, f"front face enters band {band + 1}", partial(_parabola, growth.sol), 1)
        time, depth = growth.t[-1], end
    yield Piece(time, "", None, 2)


def _speed_of_depth(scaled: Scaled, band: int, f: Array) -> Array:
    """Return df/dt by (17), while the front face is in this band."""
    c, edges = scaled.c[band], scaled.floors[1 : band + 1]
    drops = -np.diff(scaled.c[: band + 1])
    a, b = drops @ edges, drops @ edges**2 / 2
    force = 11 / 120 * c * f**2 + a * f / 2 - b
    return force / (a**2 * f + a * c * f**2 / 4 + 11 / 420 * c**2 * f**3)


def _grow(speed: Callable[[Array], Array], time: float, depth: float, end: float) -> Any:
    """Integrate the heated depth in time until it reaches `end`."""

    def arrived(_: float, f: Array) -> float:
        return f[0] - end

    arrived.terminal = True  # type: ignore[attr-defined]
    return solve_ivp(
        lambda _, f: speed(f),
        (time, np.inf),
        [depth],
        method="DOP853",
        dense_output=True,
        events=arrived,
        rtol=1e-12,
        atol=1e-14 * depth,
    )


def _parabola(depth_at: Callable[[Array], Array], z: Array, t: Array) -> Array:
    """Return θ and its slope in stage 1: a parabola down to the heated depth, and 0 beyond."""
    f = depth_at(t).ravel()
    heated = np.maximum(f - z, 0)
    return np.array([heated**2 / (2 * f), -heated / f])


def _stage_two(scaled: Scaled, time: float) -> Iterator[Piece]:
    """Yield the pieces in which the back face's θ, called φ, relaxes exponentially."""
    if scaled.biot > _LARGEST_BIOT:
        yield Piece(time, "its profile overflows for so large a cooling × thickness", None, 2)
        return
    phi, back, event = 0.0, 0, STAGE_TWO
    front_per_phi = _shape(scaled.biot, np.zeros(1))[0, 0]
    entered = 0.0  # the direction in which φ last crossed an edge

    while True:
        offset = scaled.offsets[back]
        front = stage_two_profile(scaled.biot, offset, phi, np.zeros(1))[0, 0]
        b1, b2, b3, b4, b5 = stage_two_coefficients(scaled.biot, 1.0, offset)
        drive = -((b1 - b5) * phi + b2 + b4) / b3
        if entered * drive < 0:
            yield Piece(time, "the back face sticks to the edge of a band", None, 2)
            return
        # On an edge, the front face belongs to the band that it is moving into.
        front_direction = np.sign(drive * front_per_phi)
        band = int(np.searchsorted(scaled.ceilings, front + _ROUNDING * front_direction))
        speed, rate = drive / scaled.c[band], (b1 - b5) / b3 / scaled.c[band]
        relaxation = _Relaxation(time, phi, speed, rate)
        yield Piece(time, event, partial(relaxation.profile, scaled.biot, offset), 2)

        back_edge = _edge_ahead(scaled, back, np.sign(drive))
        front_edge = phi + (_edge_ahead(scaled, band, front_direction) - front) / (
            front_per_phi or np.nan
        )
        time, target = min((relaxation.time_at(edge), edge) for edge in (back_edge, front_edge))
        if time == np.inf:
            return
        phi, entered = target, np.sign(drive) * (target == back_edge)
        back += int(entered)
        front_event = f"front face enters band {band + 1 + int(front_direction)}"
        event = f"back face enters band {back + 1}" if entered else front_event


def _edge_ahead(scaled: Scaled, band: int, direction: float) -> float:
    if direction > 0:
        return scaled.ceilings[band]
    return scaled.floors[band] if band > 0 else -np.inf


@dataclass(frozen=True)
class _Relaxation:
    """The solution of φ' = speed·exp(−rate·(t − start)). The rate may be 0, or negative."""

    start: float
    phi: float
    speed: float
    rate: float

    def profile(self, biot: float, offset: float, z: Array, t: Array) -> Array:
        elapsed = t - self.start
        settled = 1 / self.rate if self.rate > 0 else np.inf
        progress = np.where(np.isinf(t), settled, elapsed * exprel(-self.rate * elapsed))
        return stage_two_profile(biot, offset, self.phi + self.speed * progress, z)

    def time_at(self, phi: float) -> float:
        """Return when φ reaches a value, or inf if it never does."""
        progress = (phi - self.phi) / self.speed if self.speed and np.isfinite(phi) else np.nan
        if not (progress >= 0 and self.rate * progress < 1):
            return np.inf
        return self.start + (
            -np.log1p(-self.rate * progress) / self.rate if self.rate else progress
        )


def stage_two_profile(biot: float, offset: float, phi: Array | float, z: Array) -> Array:
    """Return θ and its slope by (23), given the back face's value φ."""
    return np.array([(1 - z) ** 2 / 2 - offset, z - 1]) + (phi + offset) * _shape(biot, z)


def _shape(biot: float, z: Array) -> Array:
    """Return ∂θ/∂φ and its slope."""
    decay = np.exp(-biot * z)
    return np.exp(biot) * np.array([decay - biot * (1 - z) ** 2 / 2, biot * (1 - z - decay)])


def _warn_of_weaknesses(plate: Plate, stages: set[int]) -> None:
    x = plate.cooling * plate.thickness
    if 1 in stages and x > 0 and plate.ambient_temperature != plate.initial_temperature:
        warn(
            "stage 1 of Biot's scheme ignores the coolant, which is not at the initial temperature"
        )
    if 2 not in stages or x <= _TRUSTED_BIOT:
        return
    b1, b2, _, b4, b5 = stage_two_coefficients(x, 1.0, 0.0)
    steady_over_true = -(b2 + b4) / (b1 - b5) * x
    if b1 <= b5:
        trouble = "is unstable"
    elif steady_over_true < 0:
        trouble = "makes heating cool the back face"
    else:
        trouble = f"settles with {steady_over_true:.3g} times the true heat loss"
    warn(
        f"at cooling × thickness = {x:.4g}, stage 2 of Biot's scheme {trouble}. "
        f"Trust it only up to {_TRUSTED_BIOT}"
    )

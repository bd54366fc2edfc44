"""Five limiting cases in which the plate has an exact solution."""

import numpy as np
from scipy import special
from scipy.optimize import brentq

from analytic.plate.linear_slab import coolant_step, in_first_band, weighted
from analytic.plate.scaling import Scaled, in_kelvin
from analytic.values import Values
from problems.arrays import Array
from problems.cases.plate import Plate
from problems.errors import NotApplicableError


def linear_slab(plate: Plate, z: Array, t: Array, *, gradient: bool = False) -> Values:
    """Return the linear slab's temperature, which is exact until a face leaves the first band."""
    scaled = Scaled.of(plate)
    return in_kelvin(plate, *in_first_band(scaled, z / plate.thickness, t / scaled.time_unit))


def half_space(plate: Plate, z: Array, t: Array, *, gradient: bool = False) -> Values:
    """Return the temperature in the first band, before any heat reaches the back face."""
    depth = 2 * np.sqrt(t / Scaled.of(plate).time_unit)
    u = z / plate.thickness / depth
    ierfc = np.exp(-(u**2)) / np.sqrt(np.pi) - u * special.erfc(u)
    return in_kelvin(plate, depth * ierfc, -special.erfc(u), np.zeros_like(z))


def steady_state(plate: Plate, z: Array, t: Array, *, gradient: bool = False) -> Values:
    """Return the steady temperature."""
    plate.require_steady_state()
    return in_kelvin(plate, *steady_profile(Scaled.of(plate), z / plate.thickness))


def steady_profile(scaled: Scaled, z: Array) -> Array:
    """Return the steady θ, its slope and an error of 0.

    Where λ falls there can be several steady states, and heating reaches the lowest. Where it
    rises, the cooling may jump past the heating, which holds the back face on that threshold.
    """
    balanced = 1 / scaled.biot - scaled.offsets
    band = np.argmax(balanced <= scaled.ceilings)
    back = balanced[0] if band == 0 else max(balanced[band], scaled.floors[band])
    return np.array([back + 1 - z, -np.ones_like(z), np.zeros_like(z)])


def constant_diffusivity(plate: Plate, z: Array, t: Array, *, gradient: bool = False) -> Values:
    """Return the temperature if C/λ is the same in every band, so that only the cooling steps."""
    scaled = Scaled.of(plate)
    if not np.allclose(scaled.c, 1, rtol=1e-12) or (np.diff(scaled.offsets) > 0).any():
        raise NotApplicableError(
            "this limit needs one diffusivity, and cooling that never steps up"
        )
    crossings: list[float] = []

    def response(z: Array, t: Array) -> Array:
        total = in_first_band(scaled, z, t)
        for jump, crossing in zip(np.diff(scaled.offsets), crossings, strict=False):
            total += weighted(-jump, coolant_step(scaled.biot, z, t - crossing))
        return total

    def back_face_above(time: float, edge: float) -> float:
        return response(np.ones(1), np.array([time]))[0, 0] - edge

    last = t.max() / scaled.time_unit
    for edge in scaled.floors[1:]:
        if back_face_above(last, edge) <= 0:
            break
        crossings.append(brentq(back_face_above, 0, last, args=(edge,), xtol=1e-15))
    return in_kelvin(plate, *response(z / plate.thickness, t / scaled.time_unit))


def similarity(
    plate: Plate, z: Array, t: Array, *, surface_temperature: float, gradient: bool = False
) -> Values:
    """Return the temperature of a half-space with any bands, whose face is held and not heated."""
    scaled = Scaled.of(plate)
    edges, level, amplitude = similarity_profile(plate, surface_temperature)
    depth = 2 * np.sqrt(t / scaled.time_unit)
    eta = z / plate.thickness / depth
    band = (eta[:, None] < edges).sum(axis=1)
    root_c = np.sqrt(scaled.c[band])
    theta = level[band] + amplitude[band] * special.erfc(eta * root_c)
    slope = -amplitude[band] * 2 / np.sqrt(np.pi) * np.exp(-((eta * root_c) ** 2)) * root_c / depth
    return in_kelvin(plate, theta, slope, np.zeros_like(z))


def similarity_profile(plate: Plate, surface_temperature: float) -> tuple[Array, Array, Array]:
    """Return each edge's scaled η = z/(2√t), and each band's P and Q in θ = P + Q·erfc(η√c)."""
    scaled = Scaled.of(plate)
    c = scaled.c
    surface = float(plate.kirchhoff.integral(surface_temperature)) / (plate.flux * plate.thickness)
    if surface <= scaled.ceilings[0]:
        return np.zeros(0), np.zeros(1), np.array([surface])

    def from_first_edge(eta: float) -> tuple[Array, Array, Array]:
        """March towards the face, with θ and its slope continuous at every edge."""
        edges, level, amplitude = [], [0.0], [scaled.floors[1] / special.erfc(eta)]
        for k in range(1, len(c)):
            edges.append(eta)
            amplitude.append(
                amplitude[-1] * np.sqrt(c[k - 1] / c[k]) * np.exp((c[k] - c[k - 1]) * eta**2)
            )
            level.append(scaled.floors[k] - amplitude[-1] * special.erfc(eta * np.sqrt(c[k])))
            if level[-1] + amplitude[-1] <= scaled.ceilings[k]:
                break
            eta = special.erfcinv((scaled.ceilings[k] - level[-1]) / amplitude[-1]) / np.sqrt(c[k])
        return np.array(edges), np.array(level), np.array(amplitude)

    def surface_excess(eta: float) -> float:
        _, level, amplitude = from_first_edge(eta)
        return level[-1] + amplitude[-1] - surface

    deepest = 0.01
    while surface_excess(deepest) < 0:
        deepest *= 1.25
    return from_first_edge(brentq(surface_excess, 0, deepest, xtol=1e-15))

"""The transformed rise and heat flux, times s. At s = 0 they are the steady state.

Each surface condition is carried through the layers to the point, where the two meet. On the way
terms are only ever added, so no digits are lost at late times, or in thin layers.
"""

from collections.abc import Iterator
from typing import cast

import numpy as np

from analytic.wall.layer import transfer
from problems.arrays import Array
from problems.cases.wall import Wall
from problems.surfaces import FixedTemperature, Flux, Surface

# A solid body is given an insulated hole, too small a part of its core to change any digit.
_HOLE = 1e-30


def _edges(wall: Wall) -> Array:
    return wall.edges if wall.inner else np.array([_HOLE * wall.edges[1], *wall.edges[1:]])


def rise_and_flux(wall: Wall, x: Array, s: Array, column: Array) -> Array:
    """Return the transformed rise and flux of a wall that starts at 0, with shape (2, nodes, n).

    Point i has the values s[:, column[i]].
    A condition is an array (α, β, γ) for α θ + β F = γ, where F is xᵐ times the flux that comes
    from the side of its own surface.
    """
    edges, index = _edges(wall), wall.layer_of(x)
    x = np.clip(x, edges[index], edges[index + 1])
    inner, outer = np.empty((2, 3, len(s), len(x)), dtype=complex)
    for side, inwards in ((inner, False), (outer, True)):
        for number, condition in _at_each_layer(wall, s, inwards):
            here = index == number
            if here.any():
                side[:, :, here] = _to_points(
                    wall,
                    number,
                    condition[:, :, column[here]],
                    s[:, column[here]],
                    x[here],
                    inwards,
                )

    determinant = inner[0] * outer[1] + outer[0] * inner[1]
    rise = inner[2] * outer[1] + outer[2] * inner[1]
    flow = inner[2] * outer[0] - outer[2] * inner[0]
    return np.array([rise, flow / x**wall.exponent]) / determinant


def _at_each_layer(wall: Wall, s: Array, inwards: bool) -> Iterator[tuple[int, Array]]:
    """Yield one surface's condition, as it stands on entering each layer in turn."""
    edges, numbers = _edges(wall), range(len(wall.layers))
    areas = edges**wall.exponent
    resistances = np.array([0, *(layer.contact_resistance for layer in wall.layers)]) / areas
    surface, area = (wall.surfaces[1], areas[-1]) if inwards else (wall.surfaces[0], areas[0])

    condition = np.multiply.outer(_condition(surface.as_constant_kind(), area), np.ones_like(s))
    each = np.ones(s.shape[1])
    for number in reversed(numbers) if inwards else numbers:
        condition[1] += condition[0] * resistances[number + inwards]
        yield number, condition
        start, depth = each * edges[number], each * wall.layers[number].thickness
        condition = _carried(wall, number, condition, s, start, depth, inwards)


def _condition(surface: Surface, area: float) -> tuple[float, float, float]:
    if isinstance(surface, FixedTemperature):
        return 1.0, 0.0, surface.temperature
    if isinstance(surface, Flux):
        return 0.0, 1.0, surface.flux * area
    return surface.film * area, 1.0, surface.film * area * surface.ambient


def _to_points(
    wall: Wall, number: int, condition: Array, s: Array, x: Array, inwards: bool
) -> Array:
    start, stop = _edges(wall)[number : number + 2]
    thickness = wall.layers[number].thickness
    # Measured from the nearer edge, so that the two depths add up to the thickness as it was given.
    nearer_start = x - start < stop - x
    if inwards:
        depth = np.where(nearer_start, thickness - (x - start), stop - x)
        return _carried(wall, number, condition, s, x, depth, inwards)
    depth = np.where(nearer_start, x - start, thickness - (stop - x))
    return _carried(wall, number, condition, s, np.full_like(x, start), depth, inwards)


def _carried(
    wall: Wall, number: int, condition: Array, s: Array, start: Array, depth: Array, inwards: bool
) -> Array:
    """Carry a condition across the stretch of one layer from `start` to `start + depth`."""
    layer = wall.layers[number]
    conductivity, capacity = cast(float, layer.conductivity), cast(float, layer.heat_capacity)
    k_squared = s / (conductivity / capacity)
    matrix = transfer(wall.exponent, np.sqrt(k_squared), start, depth)
    scale, a_excess, b, volume, d_excess = matrix.reversed() if inwards else matrix

    alpha, beta, gamma = condition
    # Stored heat and the source's heat reach the far end with the same weight.
    weight = alpha * a_excess / conductivity + beta * volume
    carried = np.array(
        [
            alpha * scale + s * capacity * weight,
            alpha * b / conductivity + beta * (scale + k_squared * d_excess),
            gamma * scale + layer.source * weight,
        ]
    )
    return carried / np.abs(carried[:2]).max(axis=0)

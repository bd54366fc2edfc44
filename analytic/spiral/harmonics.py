"""Analytic functions of w on the parallelogram, from which the reference is put together.

Each family gives its members at n points, of shape (n, members), and their derivatives by w.
"""

from dataclasses import dataclass

import numpy as np

from problems.arrays import Array
from problems.cases.spiral import Spiral

# With an exponent this near a whole number, a plain difference of powers would lose digits.
_NEARLY_WHOLE = 0.02


@dataclass(frozen=True)
class Corner:
    position: complex
    bisector: complex  # of unit length, into the body
    angle: float


def corners_of(spiral: Spiral) -> list[Corner]:
    across, along = spiral.edges
    corners = []
    for u, v in ((0, 0), (0, 1), (1, 0), (1, 1)):
        inwards = (1 - 2 * u) * across / abs(across) + (1 - 2 * v) * along / abs(along)
        angle = spiral.corner_angle if u == v else np.pi - spiral.corner_angle
        corners.append(Corner(u * across + v * along, inwards / abs(inwards), angle))
    return corners


class Polynomials:
    """Newton's basis on Leja points of the boundary, from degree 1.

    It is about as well conditioned as an orthogonal basis, and costs one product per member.
    """

    def __init__(self, boundary: Array, degree: int) -> None:
        self._roots, self._scales = np.empty(degree, dtype=complex), np.empty(degree)
        member = boundary - boundary.mean()
        for index in range(degree):
            self._roots[index] = boundary[np.argmax(np.abs(member))]
            member = (member if index else 1) * (boundary - self._roots[index])
            self._scales[index] = np.abs(member).max()
            member /= self._scales[index]

    def values(self, w: Array) -> Array:
        return np.cumprod((w[:, None] - self._roots) * (1 / self._scales), axis=1)

    def combine(self, weights: Array, w: Array) -> tuple[Array, Array]:
        total, slope = np.zeros_like(w), np.zeros_like(w)
        for weight, root, scale in zip(
            weights[::-1], self._roots[::-1], self._scales[::-1], strict=True
        ):
            factor, inner = (w - root) * (1 / scale), total + weight
            total, slope = factor * inner, factor * slope + inner * (1 / scale)
        return total, slope


class Poles:
    """Simple poles on the outer bisectors, clustered towards the corners."""

    def __init__(self, corners: list[Corner], distances: Array) -> None:
        self._corners = np.repeat([corner.position for corner in corners], len(distances))
        self._offsets = np.outer([corner.bisector for corner in corners], distances).ravel()

    def values(self, w: Array) -> Array:
        return self._offsets / (w[:, None] - self._corners + self._offsets)

    def combine(self, weights: Array, w: Array) -> tuple[Array, Array]:
        values = self.values(w)
        return values @ weights, -(values**2) @ (weights / self._offsets)


class CornerPowers:
    """The singular solutions z^μ of one corner, with z counted from it along a side.

    Each is taken as −i (z^μ − z^m)/(μ − m), with m the nearest whole number, which passes smoothly
    into the logarithm that a right angle needs. Only their real parts are of use.
    """

    def __init__(self, corner: Corner, length: float, highest: float) -> None:
        self._corner = corner
        self._unit = length * corner.bisector * np.exp(-0.5j * corner.angle)
        self._exponents = np.arange(1, highest * corner.angle / np.pi) * np.pi / corner.angle
        self._whole = np.round(self._exponents).astype(int)
        self._excess = np.where(
            self._exponents == self._whole, 1e-30, self._exponents - self._whole
        )

    def values(self, w: Array) -> Array:
        return (self._parts(w)[2] * (-1j / self._excess[:, None])).T

    def combine(self, weights: Array, w: Array) -> tuple[Array, Array]:
        z, whole_powers, differences = self._parts(w)
        scaled = -1j * weights / self._excess
        slope = (scaled * self._exponents) @ differences - 1j * weights @ whole_powers
        return scaled @ differences, slope / (z * self._unit)

    def _parts(self, w: Array) -> tuple[Array, Array, Array]:
        """z, and a row for each member of z^m and of z^μ − z^m."""
        z = (w - self._corner.position) * (1 / self._unit)
        z[z == 0] = 1e-100
        # Round-off can put a point just behind the corner; the cut stays on the outer bisector.
        half = self._corner.angle / 2
        logarithm = np.log(np.abs(z)) + 1j * (np.angle(z * np.exp(-1j * half)) + half)

        whole_powers = _powers(z, self._whole.max(initial=0))[self._whole - 1]
        lowest = np.exp(np.pi / self._corner.angle * logarithm)
        differences = _powers(lowest, len(self._whole)) - whole_powers
        for row in np.flatnonzero(np.abs(self._excess) < _NEARLY_WHOLE):
            differences[row] = whole_powers[row] * np.expm1(self._excess[row] * logarithm)
        return z, whole_powers, differences


def _powers(base: Array, count: int) -> Array:
    """Rows of base, base² and so on. Products are many times quicker than complex powers."""
    powers = np.empty((count, len(base)), dtype=complex)
    powers[:1] = base
    for row in range(1, count):
        np.multiply(powers[row - 1], base, out=powers[row])
    return powers

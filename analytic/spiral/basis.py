"""The analytic functions from which the reference is fitted.

A parallelogram is unchanged by a half turn about its centre, so each function is even or odd in
ζ = w − centre. The even and the odd part of the data are then fitted apart, on half the boundary.
"""

import cmath
from dataclasses import dataclass

import numpy as np

from problems.arrays import Array

# With an exponent this near a whole number, a corner's power would be lost among the polynomials.
_NEARLY_WHOLE = 0.02
# Added to a distance from a corner, it avoids a division by 0 and changes no other result.
_TINY = 1e-100


@dataclass(frozen=True)
class Corner:
    """One corner, which also stands for the opposite one at −position."""

    position: complex  # ζ
    bisector: complex  # of unit length, into the body
    angle: float


def corners_of(across: complex, along: complex) -> list[Corner]:
    """Return the two corners of the inner side, given the edges of the parallelogram."""
    corners = []
    for edge in (along, -along):
        inwards = across / abs(across) + edge / abs(edge)
        angle = abs(cmath.phase(edge / across))
        corners.append(Corner(-(across + edge) / 2, inwards / abs(inwards), angle))
    return corners


class EvenRationals:
    """Even polynomials, and pairs of poles that cluster towards the corners from outside.

    The polynomials are Newton's basis in ζ² on Leja points of the boundary. It is about as well
    conditioned as an orthogonal basis, and costs one product per member.
    """

    def __init__(self, boundary: Array, degree: int, corners: list[Corner], gaps: Array) -> None:
        """`degree` is that in ζ², and `gaps` are the distances of the poles from each corner."""
        self._roots, self._scales = np.empty((2, degree), dtype=complex)
        squares, member = boundary**2, np.ones(len(boundary))
        distance = np.abs(squares)
        for index in range(degree):
            self._roots[index] = root = squares[distance.argmax()]
            distance = member * np.abs(squares - root)
            self._scales[index] = scale = 1 / distance.max()
            member = distance * scale

        self._corners = np.array([[corner.position] for corner in corners])
        offsets = np.array([-corner.bisector * gaps for corner in corners])
        # pole² − corner², by corner and pole
        self._shifts = (offsets * (2 * self._corners + offsets))[..., None]

    def values(self, zeta: Array) -> Array:
        """Return the members, as (member, n). The first is the constant 1."""
        degree = len(self._roots)
        members = np.empty((1 + degree + self._shifts.size, len(zeta)), dtype=complex)
        members[0] = 1
        squares = zeta * zeta
        for index, (root, scale) in enumerate(zip(self._roots, self._scales, strict=True)):
            np.multiply(members[index], (squares - root) * scale, out=members[index + 1])
        # In this form, ζ² − corner² keeps its digits near the corner.
        from_corners = ((zeta - self._corners) * (zeta + self._corners))[:, None]
        poles = self._shifts / (from_corners - self._shifts)
        members[1 + degree :] = poles.reshape(-1, len(zeta))
        return members

    def slopes(self, zeta: Array, members: Array) -> Array:
        """Return the derivatives of the members by ζ², given their values."""
        degree, squares = len(self._roots), zeta**2
        slopes = np.empty_like(members)
        slopes[0] = 0
        for index, (root, scale) in enumerate(zip(self._roots, self._scales, strict=True)):
            slopes[index + 1] = (slopes[index] * (squares - root) + members[index]) * scale
        slopes[1 + degree :] = members[1 + degree :] ** 2 * (-1 / self._shifts.reshape(-1, 1))
        return slopes


class CornerPowers:
    """The singular solutions Im z^μ of two opposite corners, with z counted along a side of each.

    If μ is near a whole number m, the member is (z^μ − z^m)/(μ − m) instead, which passes smoothly
    into the logarithm that a right angle needs.
    """

    def __init__(self, corner: Corner, length: float, highest: float) -> None:
        self._corner, self._scale = corner, 1 / (length * corner.bisector)
        self._lowest = np.pi / corner.angle
        self._exponents = self._lowest * np.arange(1, highest / self._lowest)
        # μ − m, by member, for those that are nearly whole
        self._excesses = {
            index: excess or 1e-30
            for index, exponent in enumerate(self._exponents.tolist())
            if abs(excess := exponent - round(exponent)) < _NEARLY_WHOLE
        }

    def values(self, zeta: Array) -> Array:
        """Return the members, as (member, corner, n)."""
        return self._members(self._from_corners(zeta))[0].imag

    def combine(self, weights: Array, zeta: Array, gradient: bool) -> tuple[Array, Array | None]:
        """Return the sum with the real `weights` (member, corner), and ∂/∂x − i ∂/∂y of it."""
        z = self._from_corners(zeta)
        members, z_times_slopes = self._members(z, gradient)
        value = _weighted_sums(weights, members).imag.sum(axis=0)
        if not gradient:
            return value, None
        here, opposite = _weighted_sums(weights * self._exponents[:, None], z_times_slopes) / z
        return value, -1j * self._scale * (here - opposite)

    def _from_corners(self, zeta: Array) -> Array:
        """Return the position from each corner, turned so that its bisector is the real axis."""
        return (np.array([zeta, -zeta]) - self._corner.position) * self._scale + _TINY

    def _members(self, z: Array, gradient: bool = False) -> tuple[Array, Array]:
        """Return the complex members and, with `gradient`, their slopes times z/μ."""
        distance = np.abs(z)
        log_distance = np.log(distance)
        # Like arctan2, at half its cost, this has its cut outside the body, on the bisector.
        half_angle = np.arctan(z.imag / (distance + z.real + _TINY))

        # A tangent and products are many times quicker than complex powers. From a side, the
        # phase of the lowest power is a right angle more than it is from the bisector.
        powers = np.empty((len(self._exponents), *z.shape), dtype=complex)
        tangent = np.tan(self._lowest * half_angle)
        square = tangent * tangent
        size = np.exp(self._lowest * log_distance) / (1 + square)
        powers.real[:1], powers.imag[:1] = -2 * tangent * size, (1 - square) * size
        for index in range(1, len(powers)):
            np.multiply(powers[index - 1], powers[0], out=powers[index])

        members = powers.copy() if gradient and self._excesses else powers
        for index, excess in self._excesses.items():
            logarithm = log_distance + 1j * (2 * half_angle + self._corner.angle / 2)
            members[index] *= np.expm1(-excess * logarithm) * (-1 / excess)
            if gradient:
                exponent = self._exponents[index]
                powers[index] = (powers[index] + (exponent - excess) * members[index]) / exponent
        return members, powers


def _weighted_sums(weights: Array, members: Array) -> Array:
    """Add up complex members (member, corner, n) with real weights, for each corner."""
    by_corner = members.view(float).swapaxes(0, 1)
    return (weights.T[:, None] @ by_corner)[:, 0].view(complex)

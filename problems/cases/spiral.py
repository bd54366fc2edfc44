"""Steady conduction in a quadrilateral whose sides are logarithmic spirals.

In w = ln(r/R₁) + iφ the body is a parallelogram. Its points are also named by two fractions: u runs
from 0 on the inner side to 1 on the outer, and v from 0 at the start to 1 at the end.
"""

import cmath
import math
from functools import lru_cache, partial
from itertools import product
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import ValidationInfo, field_validator, model_validator

from problems.arrays import Array, Points
from problems.cases.spiral_data import Data, checked_data, find_pole, narrow_features, values_of
from problems.errors import InputError
from problems.parameters import parameter, unit_of
from problems.problem import Problem
from problems.units import DEGREES

SIDES = ("inner", "outer", "start", "end")
_TEMPERATURES = tuple(f"{side}_temperature" for side in SIDES)
_VARIES = "a number, or a formula in r, phi, x, y"
# Beyond this value of ln(r/R₁) or of φ, double precision cannot place a point in the body.
_FARTHEST_CORNER = 100, 1e4
# Errors are squared in the norms, and that must not overflow.
_HOTTEST = 1e120


class Spiral(Problem):
    title = "Quadrilateral bounded by logarithmic spirals"
    equation = "λ (T_rr + T_r/r + T_φφ/r²) + P(r, φ) = 0"
    conditions = (
        "T = T₀ on the inner side, r = R₁ exp(ω₁φ)",
        "T = T₁ on the outer side, r = R₂ exp(ω₁φ)",
        "T = S₀ at the start, φ = ω₂ ln(r/R₁)",
        "T = S₁ at the end, φ = ω₂ ln(r/R₁) + (1 − ω₁ω₂) φ₁",
    )
    citation = "R. S. Minasyan, on steady heat flow in a curvilinear quadrilateral, 1968"
    coordinates = ("r", "phi")

    inner_radius: float = parameter(1.0, "m", "R₁, radius of the inner side at φ = 0", gt=0)
    outer_radius: float = parameter(2.0, "m", "R₂, radius of the outer side at φ = 0", gt=0)
    omega1: float = parameter(0.2, "", "ω₁, d(ln r)/dφ along the inner and outer sides")
    omega2: float = parameter(0.3, "", "ω₂, dφ/d(ln r) along the start and the end")
    angle: float = parameter(1.2, "rad", "φ₁, angle that the inner side spans", gt=0)
    conductivity: float = parameter(1.0, "W/(m K)", "λ, thermal conductivity", gt=0)
    source: Data = parameter(1.0, "W/m³", f"P, heat source: {_VARIES}")
    inner_temperature: Data = parameter(0.0, DEGREES, f"T₀, on the inner side: {_VARIES}")
    outer_temperature: Data = parameter(0.0, DEGREES, f"T₁, on the outer side: {_VARIES}")
    start_temperature: Data = parameter(0.0, DEGREES, f"S₀, at the start: {_VARIES}")
    end_temperature: Data = parameter(0.0, DEGREES, f"S₁, at the end: {_VARIES}")

    @field_validator("source", *_TEMPERATURES, mode="plain")
    @classmethod
    def _read_data(cls, value: Any, info: ValidationInfo) -> Data:
        return checked_data(value, str(unit_of(cls.model_fields[str(info.field_name)])))

    @model_validator(mode="after")
    def _is_well_posed(self) -> Self:
        self._require_a_body()
        self._require_finite_data()
        self._require_modest_data()
        self._require_agreement_at_corners()
        return self

    @property
    def determinant(self) -> float:
        """D = 1 − ω₁ω₂."""
        return 1 - self.omega1 * self.omega2

    @property
    def log_ratio(self) -> float:
        return math.log(self.outer_radius / self.inner_radius)

    @property
    def edges(self) -> tuple[complex, complex]:
        """The change of w as u, and as v, goes from 0 to 1."""
        across = complex(1, self.omega2) * (self.log_ratio / self.determinant)
        return across, complex(self.omega1, 1) * self.angle

    @property
    def corner_angle(self) -> float:
        """The angle between the inner side and the start. The next corner has π minus this."""
        across, along = self.edges
        return abs(cmath.phase(along / across))

    @property
    def corner_exponent(self) -> float:
        """μ: at the obtuse corners the temperature varies like the distance to this power."""
        return np.pi / max(self.corner_angle, np.pi - self.corner_angle)

    @property
    def width(self) -> float:
        """The distance in w between the two sides that are nearest to each other."""
        return min(map(abs, self.edges)) * math.sin(self.corner_angle)

    @property
    def size(self) -> float:
        return float(self.place(0.5, 0.5)["r"]) * self.width

    def place(self, u: ArrayLike, v: ArrayLike) -> Points:
        across, along = self.edges
        w = np.asarray(u) * across + np.asarray(v) * along
        return {"r": self.inner_radius * np.exp(w.real), "phi": w.imag}

    def fractions(self, r: Array, phi: Array) -> tuple[Array, Array]:
        """Return u and v. This is the inverse of `place`."""
        s = np.log(np.maximum(r / self.inner_radius, np.finfo(float).tiny))
        u = (s - self.omega1 * phi) / self.log_ratio
        return u, (phi - self.omega2 * s) / (self.determinant * self.angle)

    def data_at(self, name: str, points: Points) -> Array:
        """Evaluate the source, or the temperature of a side, by the name of its parameter."""
        values = values_of(getattr(self, name), points["r"], points["phi"])
        if not np.isfinite(values).all():
            first = np.argmin(np.isfinite(values))
            raise _not_finite(name, {key: axis.flat[first] for key, axis in points.items()})
        return values

    def side_temperature(self, side: str, fraction: Array) -> Array:
        return self.data_at(f"{side}_temperature", self.place(*on_side(side, fraction)))

    def describe_body(self) -> str:
        low, high = sorted([0, self.determinant * self.angle])
        return (
            f"{self.inner_radius:g} ≤ r·exp({0 - self.omega1:g} φ) ≤ {self.outer_radius:g} m, "
            f"{low:g} ≤ φ {'+' if self.omega2 < 0 else '−'} {abs(self.omega2):g} "
            f"ln(r/{self.inner_radius:g}) ≤ {high:g}, with φ not reduced by 2π"
        )

    def nearest_inside(self, points: Points) -> Points:
        u, v = self.fractions(points["r"], points["phi"])
        inside = (u >= 0) & (u <= 1) & (v >= 0) & (v <= 1)
        moved = self.place(np.clip(u, 0, 1), np.clip(v, 0, 1))
        return {name: np.where(inside, points[name], moved[name]) for name in moved}

    def polar(self, x: Array, y: Array) -> Points:
        """Return r and phi, with phi on the turn that lies nearest to the body."""
        r, phi = np.hypot(x, y), np.arctan2(y, x)
        corners = self.place([0, 0, 1, 1], [0, 1, 0, 1])["phi"]
        with np.errstate(all="ignore"):
            u, v = self.fractions(r, phi)
            to_the_middle = [(0.5 - v) * self.determinant * self.angle]
            to_the_middle.append((u - 0.5) * self.log_ratio / self.omega1)
            aims = np.clip(phi + np.array(to_the_middle), corners.min(), corners.max())
            # A turn takes a point clear across the body in u or in v, which leaves two candidates.
            first, second = phi + 2 * np.pi * np.round((aims - phi) / (2 * np.pi))
            nearer = self._distance_outside(r, second) < self._distance_outside(r, first)
        return {"r": r, "phi": np.where(nearer, second, first)}

    def _distance_outside(self, r: Array, phi: Array) -> Array:
        beyond_u, beyond_v = (np.maximum(np.abs(t - 0.5) - 0.5, 0) for t in self.fractions(r, phi))
        return beyond_u * abs(self.edges[0]) + beyond_v * abs(self.edges[1])

    def _require_a_body(self) -> None:
        if self.outer_radius <= self.inner_radius:
            raise InputError(
                f"outer_radius ({self.outer_radius:g}) must be greater than "
                f"inner_radius ({self.inner_radius:g})"
            )
        if abs(self.determinant) < 1e-9:
            raise InputError(
                "omega1 × omega2 is 1, so all four sides are parallel spirals and enclose nothing. "
                "Change omega1 or omega2"
            )
        sweep, pitch = abs(self.determinant) * self.angle, 2 * np.pi * abs(self.omega1)
        if sweep >= 2 * np.pi and self.log_ratio >= pitch:
            raise InputError(
                "the body overlaps or touches itself after one turn. Make angle less than "
                f"{2 * np.pi / abs(self.determinant):.6g}, or |omega1| greater than "
                f"{self.log_ratio / (2 * np.pi):.6g}, so that each turn clears the one before"
            )
        s, phi = _FARTHEST_CORNER
        if not all(abs(edge.real) < s and abs(edge.imag) < phi for edge in self.edges):
            raise InputError(
                f"a side changes its radius by more than e^{s}, or turns through more than "
                f"{phi:g} rad. Lower angle or outer_radius, or move omega1 × omega2 away from 1"
            )

    def _require_finite_data(self) -> None:
        places: dict[str, Any] = {"source": self.place}
        for side in SIDES:
            places[f"{side}_temperature"] = partial(self._place_on_side, side)
        for name, place in places.items():
            data = getattr(self, name)
            if not isinstance(data, float) and (pole := find_pole(data, place)):
                raise _not_finite(name, pole)

    def _place_on_side(self, side: str, fraction: Array, _: Array) -> Points:
        return self.place(*on_side(side, fraction))

    def _require_modest_data(self) -> None:
        fractions = np.linspace(0, 1, 17)
        points = self.place(fractions[:, None], fractions)
        with np.errstate(over="ignore"):
            rise = self.data_at("source", points) / self.conductivity * points["r"] * points["r"]
        held = [self.side_temperature(side, fractions) for side in SIDES]
        if max(np.abs(rise).max(), np.abs(held).max()) > _HOTTEST:
            raise InputError(
                f"the data are enormous: a side's temperature, or source × r² / conductivity, is "
                f"beyond {_HOTTEST:g}. Use smaller ones"
            )

    def _require_agreement_at_corners(self) -> None:
        values = {side: self.side_temperature(side, np.linspace(0, 1, 17)) for side in SIDES}
        slack = 1e-12 + 1e-10 * np.abs(list(values.values())).max()
        for (u, side), (v, end) in product(enumerate(SIDES[:2]), enumerate(SIDES[2:])):
            one, other = values[side][-v], values[end][-u]
            if abs(one - other) > slack:
                raise InputError(
                    f"{side}_temperature is {one:.12g} and {end}_temperature is {other:.12g} at "
                    f"their corner ({_spelt(self.place(u, v))}). Make them agree there: a jump "
                    "would draw an infinite heat flow"
                )


@lru_cache(maxsize=80)
def features_of(spiral: Spiral, name: str) -> Array:
    """Return where samples could miss a peak: u and v in the "source", or fractions of a side."""
    if name == "source":
        return narrow_features(spiral.source, spiral.place, 2)
    data = getattr(spiral, f"{name}_temperature")
    return narrow_features(data, partial(spiral._place_on_side, name), 1)


def on_side(side: str, fraction: Array) -> tuple[Array, Array]:
    """Return u and v of the points at these fractions of a side's length in w."""
    fixed = np.full_like(fraction, side in ("outer", "end"), dtype=float)
    return (fixed, fraction) if side in ("inner", "outer") else (fraction, fixed)


def _not_finite(name: str, point: Points) -> InputError:
    return InputError(
        f"{name} is not finite at {_spelt(point)}. Give data that are finite all over the body"
    )


def _spelt(point: Points) -> str:
    return f"r = {point['r']:.6g}, phi = {point['phi']:.6g}"

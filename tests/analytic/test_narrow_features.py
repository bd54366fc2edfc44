"""`spectral` on random peaks, jumps and pulses, against exact results.

For more draws than the suite takes: python -m tests.analytic.test_narrow_features FIRST LAST
"""

import sys
import time
import warnings
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import optimize, special

from analytic.wall.laplace import laplace
from analytic.wall.spectral import loads
from analytic.wall.spectral.reference import spectral
from problems.cases.wall import SHAPES, Wall
from problems.errors import HeatproofWarning, UnsolvedError

KINDS = ("box", "bell", "lorentz", "sech", "cusp", "triangle", "table")


@dataclass
class Bump:
    """The function base + height × shape((v − centre)/width), with its exact integral."""

    kind: str
    centre: float
    width: float
    base: float
    height: float

    def datum(self, variable, factor=1.0):
        centre, width = self.centre, self.width
        base, height = factor * self.base, factor * self.height
        if self.kind == "table":
            return [[centre - width, base], [centre, base + height], [centre + width, base]]
        u = f"(({variable} - {centre!r})/{width!r})"
        shape = {
            "box": f"(sign({u} + 1) - sign({u} - 1))/2",
            "bell": f"exp(-{u}^2)",
            "lorentz": f"1/(1 + {u}^2)",
            "sech": f"1/cosh({u})^2",
            "cusp": f"exp(-abs({u}))",
            "triangle": f"(1 - abs({u}) + abs(1 - abs({u})))/2",
        }[self.kind]
        return f"{base!r} + {height!r}*{shape}"

    def integral(self, start, end):
        def antiderivative(value):
            u = (value - self.centre) / self.width
            inside = np.clip(u, -1, 1)
            return {
                "box": inside,
                "bell": special.erf(u) * np.pi**0.5 / 2,
                "lorentz": np.arctan(u),
                "sech": np.tanh(u),
                "cusp": -np.sign(u) * np.expm1(-abs(u)),
            }.get(self.kind, inside - inside * abs(inside) / 2)

        area = self.width * (antiderivative(end) - antiderivative(start))
        return self.base * (end - start) + self.height * area

    def end_of(self, integral, start):
        """Return the value up to which the function has this integral."""
        far = start + 2 * integral / self.base + 1
        return optimize.brentq(lambda v: self.integral(start, v) - integral, start - 1, far)


def spread(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def peak_in_temperature(random, most_area):
    """Return a factor with a peak between 70 and 420 degrees, whose area is in kelvin."""
    width = spread(random, 0.02, 10)
    height = spread(random, most_area / 30, most_area) / width
    return Bump(random.choice(KINDS), random.uniform(70, 420), width, 1.0, height)


def pulse(random, end, heat):
    width = end * spread(random, 1e-7, 1e-2)
    kind = random.choice([kind for kind in KINDS if kind != "lorentz"])  # whose tail never ends
    return Bump(kind, end * random.uniform(0.1, 0.4), width, 0.0, heat / width)


def insulated(random, flux, heat_capacity, conductivity):
    """Return a wall that takes in a flux, and its volume per heated area."""
    shape = int(random.integers(3))
    layer = {"thickness": 0.002, "conductivity": conductivity, "heat_capacity": heat_capacity}
    inner = {} if shape else {"inner": {"flux": 0}}
    wall = Wall(shape=SHAPES[shape], layers=[layer], outer={"flux": flux}, **inner)
    return wall, 0.002 / (shape + 1)


def pulse_of_flux(random):
    """Long after a pulse the wall is uniform, and holds its heat."""
    end = spread(random, 100, 1e5)
    flux = pulse(random, end, spread(random, 1e3, 1e6))
    wall, depth = insulated(random, flux.datum("t"), 3e6, 40)
    return wall, [0.001], end, 20 + flux.integral(0, end) / (3e6 * depth)


def peak_of_capacity(random):
    """The wall is heated past the peak, and then left to become uniform."""
    peak, seconds = peak_in_temperature(random, 300), spread(random, 30, 3000)
    flux = [[0, 5e6 / seconds], [seconds, 5e6 / seconds], [1.1 * seconds, 0]]
    wall, depth = insulated(random, flux, peak.datum("T", 2.5e6), 400)
    return wall, [0.0], 3 * seconds, peak.end_of(1.05 * 5e6 / depth / 2.5e6, 20)


def against_kirchhoff(random, time):
    """If λ and C share one factor, its integral over T obeys the linear equation."""
    peak = peak_in_temperature(random, 100 if time == np.inf else 5)
    layer = {"thickness": 0.01, "conductivity": 40.0, "heat_capacity": 4e6}
    varying = {name: peak.datum("T", layer[name]) for name in ("conductivity", "heat_capacity")}
    outer = {"temperature": 20} if time == np.inf else {"flux": 0}
    wall = Wall(layers=[layer | varying], inner={"temperature": 500}, outer=outer)
    linear = wall.replace(layers=[layer], inner={"temperature": 20 + peak.integral(20, 500)})
    x = random.uniform(0, 0.01, 20)
    transformed = laplace(linear, x, np.full_like(x, time)).temperature - 20
    return wall, x, time, np.array([peak.end_of(each, 20) for each in transformed])


def steady_kirchhoff(random):
    return against_kirchhoff(random, np.inf)


def transient_kirchhoff(random):
    return against_kirchhoff(random, spread(random, 1, 10))


FAMILIES = (pulse_of_flux, peak_of_capacity, steady_kirchhoff, transient_kirchhoff)


def outcome(family, seed):
    """Return the largest ratio of error to estimate, the estimate, and whether a warning came."""
    wall, x, end, exact = family(np.random.default_rng(seed))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", HeatproofWarning)
        found = spectral(wall, np.array(x), np.full(len(x), end))
    ratio = np.abs(found.temperature - exact) / found.error_estimate
    return ratio.max(), found.error_estimate.max(), bool(caught)


@pytest.mark.parametrize(
    ("family", "seed"),
    [
        (family, seed)
        for family, count in zip(FAMILIES, (4, 1, 4, 1), strict=True)
        for seed in range(count)
    ],
)
def test_no_value_lies_outside_its_estimate(family, seed):
    ratio, estimate, _ = outcome(family, seed)
    assert ratio <= 1
    assert estimate < 0.1


def test_the_energy_balance_refuses_a_pulse_that_the_steps_missed(monkeypatch):
    monkeypatch.setattr(loads, "_ends_of_smooth_pieces", lambda *_: [])
    wall = Wall(inner={"flux": "1e6*exp(-((t - 61.3)/0.001)^2)"}, outer={"flux": 0})
    with pytest.raises(UnsolvedError, match=r"balance the energy .* inner\.flux"):
        spectral(wall, np.zeros(1), np.array([200.0]))


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:3])):
        for family in FAMILIES:
            started = time.process_time()
            try:
                result = "ratio {:.2g} estimate {:.2g} warned {}".format(*outcome(family, seed))
            except UnsolvedError as error:
                result = f"refused: {error}"
            print(
                family.__name__, seed, result, f"{time.process_time() - started:.1f} s", flush=True
            )

"""The two series as finite sums of rᵃ·lnᵇr, as the paper prints them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import mpmath

from analytic.shell.series import Algorithm
from problems.cases.shell import Shell


@dataclass(frozen=True)
class LogPolynomial:
    """A sum Σ c·rᵃ·lnᵇr, with the coefficients c in extended precision, keyed by (a, b)."""

    coefficients: dict[tuple[int, int], Any]

    @classmethod
    def collect(cls, terms: list[tuple[int, int, Any]]) -> "LogPolynomial":
        sums: dict[tuple[int, int], Any] = defaultdict(int)
        for a, b, coefficient in terms:
            sums[a, b] += coefficient
        return cls({powers: value for powers, value in sums.items() if value != 0})

    @property
    def terms(self) -> list[tuple[int, int, Any]]:
        return [(a, b, value) for (a, b), value in sorted(self.coefficients.items(), reverse=True)]

    def __add__(self, other: "LogPolynomial") -> "LogPolynomial":
        return self.collect(self.terms + other.terms)

    def __call__(self, r: Any) -> Any:
        """Return the value at one radius, in the precision of the coefficients."""
        total = 0
        for a, b, coefficient in self.terms:
            radius = coefficient.context.mpf(r)
            total += coefficient * radius**a * coefficient.context.log(radius) ** b
        return total

    def times(self, factor: Any = 1, power: int = 0) -> "LogPolynomial":
        """Return the product with factor·r^power."""
        return self.collect([(a + power, b, factor * c) for a, b, c in self.terms])

    def derivative(self) -> "LogPolynomial":
        of_powers = [(a - 1, b, a * c) for a, b, c in self.terms]
        of_logarithms = [(a - 1, b - 1, b * c) for a, b, c in self.terms]
        return self.collect(of_powers + of_logarithms)

    def integral(self) -> "LogPolynomial":
        terms = []
        for a, b, c in self.terms:
            if a == -1:
                terms.append((0, b + 1, c / (b + 1)))
                continue
            for remaining in range(b, -1, -1):  # by parts, one logarithm at a time
                terms.append((a + 1, remaining, c / (a + 1)))
                c = -c * remaining / (a + 1)
        return self.collect(terms)


def closed_form(shell: Shell, algorithm: Algorithm, order: int) -> LogPolynomial:
    """Return the sum of the terms 0…order of a series."""
    context = mpmath.mp.clone()
    # The coefficients outgrow the value by a few digits a term, and faster in a thin wall.
    thinness = float(context.log10(shell.outer_radius / shell.size))
    context.dps = 30 + int((4 + 2 * thinness) * order)
    one = LogPolynomial({(0, 0): context.mpf(1)})
    power = 0 if algorithm == 1 else 1  # the operator is (r^power·T')'/r^power
    ramp = one.times(power=-power).integral()

    def solve(forcing: LogPolynomial, inner: float, outer: float) -> LogPolynomial:
        term = forcing.times(power=power).integral().times(power=-power).integral()
        r1, r2 = shell.inner_radius, shell.outer_radius
        slope = ((outer - term(r2)) - (inner - term(r1))) / (ramp(r2) - ramp(r1))
        return term + ramp.times(slope) + one.times(inner - term(r1) - slope * ramp(r1))

    inner, outer = context.mpf(shell.inner_temperature), context.mpf(shell.outer_temperature)
    term = total = solve(one.times(-shell.q), inner, outer)
    for _ in range(order):
        forcing = term.times(-shell.p)
        if algorithm == 1:
            forcing += term.derivative().times(-1, power=-1)
        term = solve(forcing, 0, 0)
        total += term
    return total

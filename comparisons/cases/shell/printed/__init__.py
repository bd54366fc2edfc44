"""The numbers in the paper of Kashpar and Laptinskiy, recomputed. Y is the slope T'."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.optimize import brentq
from scipy.special import j0, y0

from analytic.shell import criteria
from analytic.shell.bessel import bessel_constants
from analytic.shell.closed_form import LogPolynomial, closed_form
from analytic.shell.series import Algorithm, term_ratio
from comparisons.cases.shell.paper import errors_of_series
from comparisons.studies.printed import Printed, read_printed
from problems.cases.shell import Shell, first_eigenvalue

THIN = Shell()
_NUMERALS = {1: "I", 2: "II"}
_FIGURES = {
    "temperature_error": "error of T",
    "slope_error": "error of Y",
    "temperature_percent": "error of T in %",
    "slope_percent": "error of Y in %",
    "temperature_bound": "bound on the error of T",
    "slope_bound": "bound on the error of Y",
}


def numbers() -> list[Printed]:
    return [*_constants(), *_coefficients(), *_errors()]


def _constants() -> Iterator[Printed]:
    printed = dict(read_printed(__name__, "constants.csv").to_numpy())
    recomputed = _of_the_solution() | _criteria(THIN.p) | _critical_radii()
    # The paper states a p that its own data do not give.
    stated_p = printed["p"].removesuffix("…")
    explained = _criteria(float(stated_p))
    for quantity, digits in printed.items():
        value = recomputed[quantity]
        if explained.get(quantity, value) == value:
            yield Printed(quantity, digits, value)
        else:
            yield Printed(quantity, digits, value, f"p = {stated_p}", explained[quantity])


def _of_the_solution() -> dict[str, float]:
    root, (c1, c2) = np.sqrt(THIN.p), bessel_constants(THIN)
    inner, outer = root * THIN.inner_radius, root * THIN.outer_radius
    # The paper writes this term as A·ln(r₂/r) + B·ln r + q(1 − r²)/4.
    start = _expression("T", 2, 0, summed=True).coefficients
    a = (float(start[0, 0]) - THIN.q / 4) / np.log(THIN.outer_radius)
    return {
        "p": THIN.p,
        "√p": root,
        "J₀(r₁√p)": j0(inner),
        "Y₀(r₁√p)": y0(inner),
        "J₀(r₂√p)": j0(outer),
        "Y₀(r₂√p)": y0(outer),
        "c₁": c1,
        "c₂": c2,
        "(15), factor of J₁": -root * c1,
        "(15), factor of Y₁": -root * c2,
        "T, II, term 0: ln(r₂/r)": a,
        "T, II, term 0: ln r": a + float(start[0, 1]),
        "T, II, term 0: constant": THIN.q / 4,
    }


def _criteria(p: float) -> dict[str, float]:
    r1, omega = THIN.inner_radius, THIN.size
    return {
        "a₁": p * omega**2 / 3,
        "b₁": omega**2 / (3 * r1),
        "a₂": p * omega / 2,
        "b₂": omega / (2 * r1),
        **{f"φ({r2})": criteria.phi(p, r1, r2) for r2 in (1.1, 1.6)},
        **{f"ψ({r2})": criteria.psi(p, r1, r2) for r2 in (1.1, 1.6)},
        **{f"r₂ at which {name}": r2 for name, r2 in criteria.criterion_radii(p, r1).items()},
    }


def _critical_radii() -> dict[str, float]:
    runaway = criteria.runaway_radius(THIN)

    def lead_of_second(r2: float) -> float:
        shell = THIN.replace(outer_radius=r2)
        first, second = errors_of_series(shell, 1, 1), errors_of_series(shell, 2, 1)
        return first["temperature_error"] - second["temperature_error"]

    def divergence(algorithm: Algorithm) -> float:
        """No shell is valid past runaway, so the ratio of terms is followed to 1 from below."""
        radii = runaway - np.array([2e-4, 1e-4])
        ratios = [term_ratio(THIN.replace(outer_radius=r2), algorithm) for r2 in radii]
        return np.polynomial.Polynomial.fit(ratios, radii, 1)(1.0)

    return {
        "r₂ at which I overtakes II": brentq(lead_of_second, 1.1, 1.6, xtol=1e-6),
        "r₂ at which I diverges": divergence(1),
        "r₂ at which II diverges": divergence(2),
        "r₂ of thermal runaway": runaway,
        "√p of thermal runaway": np.sqrt(first_eigenvalue(THIN.inner_radius, THIN.outer_radius)),
        "r₂ at which Y(r₁) = 0": criteria.cooling_radius(THIN),
    }


def _coefficients() -> Iterator[Printed]:
    """The numbered equations are sums up to an order. The others are single terms."""
    for row in read_printed(__name__, "coefficients.csv").itertuples():
        summed = bool(row.equation)
        expression = _expression(row.function, row.algorithm, row.order, summed=summed)
        place = f"order {row.order} ({row.equation})" if summed else f"term {row.order}"
        powers = row.power_of_r, row.power_of_ln_r
        yield Printed(
            f"{row.function}, {_NUMERALS[row.algorithm]}, {place}: {_monomial(*powers)}",
            row.printed,
            float(expression.coefficients.get(powers, 0)),
        )


@cache
def _expression(function: str, algorithm: Algorithm, order: int, *, summed: bool) -> LogPolynomial:
    expression = closed_form(THIN, algorithm, order)
    if order > 0 and not summed:
        expression += closed_form(THIN, algorithm, order - 1).times(-1)
    return expression if function == "T" else expression.derivative()


def _monomial(power: int, logarithms: int) -> str:
    of_r = {0: "", 1: "r", -1: "1/r"}.get(power, f"r^{power}")
    return f"{of_r} {('', 'ln r', 'ln² r')[logarithms]}".strip() or "constant"


def _errors() -> Iterator[Printed]:
    for row in read_printed(__name__, "errors.csv").itertuples():
        shell = THIN.replace(outer_radius=row.outer_radius)
        quantity = (
            f"{_FIGURES[row.figure]}, {_NUMERALS[row.algorithm]}, order {row.order}, "
            f"r₂ = {row.outer_radius}"
        )
        if row.figure.endswith("bound"):
            bound = criteria.error_bounds(shell, row.order)[row.figure == "slope_bound"]
            yield Printed(quantity, row.printed, bound, "our formula is a reconstruction")
        else:
            errors = errors_of_series(shell, row.algorithm, row.order)
            yield Printed(quantity, row.printed, errors[row.figure])

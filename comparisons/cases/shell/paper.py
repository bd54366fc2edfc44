"""The paper's own tables, computed."""

import numpy as np
import pandas as pd

from analytic.shell import criteria
from analytic.shell.bessel import bessel
from analytic.shell.closed_form import closed_form
from analytic.shell.series import Algorithm, series, term_ratio
from comparisons.studies.columns import limit_study
from comparisons.studies.outcome import Outcome, measured
from problems.cases.shell import Shell, first_eigenvalue
from problems.errors import NotApplicableError

ALGORITHMS: tuple[Algorithm, ...] = (1, 2)
ORDERS = (1, 2, 3, 4)
PAPER_EXAMPLES = (Shell(), Shell(outer_radius=1.6))
# By this order the terms of both series are down at round-off, which the tolerance leaves room for.
_CONVERGED_ORDER, _SERIES_TOLERANCE = 30, 1e-9


def errors_of_series(
    shell: Shell, algorithm: Algorithm, order: int, radii: int = 11
) -> dict[str, float]:
    """Return the largest errors of T and T'. The paper takes them over 11 even radii."""
    r = np.linspace(shell.inner_radius, shell.outer_radius, radii)
    exact = bessel(shell, r, gradient=True)
    approximate = series(shell, r, algorithm=algorithm, terms=order)
    error = np.abs(approximate.temperature - exact.temperature)
    slope_error = np.abs(approximate.slope - exact.slope)
    return {
        "temperature_error": error.max(),
        "slope_error": slope_error.max(),
        "temperature_percent": _largest_percentage(error, exact.temperature),
        "slope_percent": _largest_percentage(slope_error, exact.slope),
    }


def series_errors(shell: Shell, refine: int) -> Outcome:
    table = pd.DataFrame(
        {"outer_radius": example.outer_radius, "method": f"series-{algorithm}", "order": order}
        | errors_of_series(example, algorithm, order)
        for example in _examples(shell)
        for algorithm in ALGORITHMS
        for order in ORDERS
    )
    own = table[(table["outer_radius"] == shell.outer_radius) & (table["order"] == 1)]
    first, second = own["temperature_error"]
    finding = f"At order 1, algorithm I errs by {first:.3g} K and algorithm II by {second:.3g} K."
    units = {"outer_radius": "m", "temperature_error": "K", "slope_error": "K/m"}
    return measured(table, finding, error=max(first, second), units=units)


def series_limit(shell: Shell, refine: int) -> Outcome:
    """Both series must converge on the exact solution in the paper's thicker example."""
    example = PAPER_EXAMPLES[-1]
    r = np.linspace(example.inner_radius, example.outer_radius, 11)
    summed = {
        f"series-{algorithm}": series(example, r, algorithm=algorithm, terms=_CONVERGED_ORDER)
        for algorithm in ALGORITHMS
    }
    exact = bessel(example, r, gradient=True)
    return limit_study(exact, summed, f"At order {_CONVERGED_ORDER}", _SERIES_TOLERANCE)


def bounds(shell: Shell, refine: int) -> Outcome:
    """Fail if a true value exceeds its bound, since the bounds are theorems."""
    table = pd.DataFrame(
        [row for example in _examples(shell) for row in _bounds_of(example)],
        columns=["outer_radius", "quantity", "order", "bound", "true_value", "round_off"],
    ).astype({"order": "Int64"})
    round_off = table.pop("round_off")
    if np.isinf(table["bound"]).all():
        raise NotApplicableError("the bounds need φ < 1 or ρ < 1, and neither holds for these data")
    broken = ~(table["true_value"] <= table["bound"] + round_off)
    if broken.any():
        return Outcome(table, "fail", f"{broken.sum()} of the bounds lie below the true value.")
    reason = f"All {np.isfinite(table['bound']).sum()} bounds that apply lie above the true values."
    return Outcome(table, "pass", reason, units={"outer_radius": "m"})


def criteria_table(shell: Shell, refine: int) -> Outcome:
    p, r1, r2 = shell.p, shell.inner_radius, shell.outer_radius
    ratios = [term_ratio(shell, algorithm) for algorithm in ALGORITHMS]
    rows = [
        ("psi (algorithm I converges if below 1)", criteria.psi(p, r1, r2), ""),
        ("ratio of successive terms, algorithm I", ratios[0], ""),
        ("phi (algorithm II converges if below 1)", criteria.phi(p, r1, r2), ""),
        ("ratio of successive terms, algorithm II", ratios[1], ""),
        *(
            (f"outer radius at which {name}", radius, "m")
            for name, radius in criteria.criterion_radii(p, r1).items()
        ),
        (
            "outer radius at which no heat crosses the inner wall",
            criteria.cooling_radius(shell),
            "m",
        ),
        ("outer radius of thermal runaway", criteria.runaway_radius(shell), "m"),
        ("p of these data", p, "1/m²"),
        ("p of thermal runaway (first eigenvalue)", first_eigenvalue(r1, r2), "1/m²"),
    ]
    finding = (
        f"Each term is {ratios[0]:.3g} times the one before in algorithm I, and {ratios[1]:.3g} "
        "times in algorithm II; below 1 a series converges."
    )
    return measured(pd.DataFrame(rows, columns=["quantity", "value", "unit"]), finding)


def closed_forms(shell: Shell, refine: int) -> Outcome:
    table = pd.DataFrame(
        [
            (f"series-{algorithm}", order, power, logarithms, float(coefficient))
            for algorithm in ALGORITHMS
            for order in (1, 2)
            for power, logarithms, coefficient in closed_form(shell, algorithm, order).terms
        ],
        columns=["method", "order", "power_of_r", "power_of_ln_r", "coefficient"],
    )
    largest = table["coefficient"].abs().to_numpy().max(initial=0)
    return measured(table, f"The coefficients reach {largest:.3g} by order 2.")


def _examples(shell: Shell) -> tuple[Shell, ...]:
    """Return both of the paper's examples if the data are one of them, or else the data alone."""
    return PAPER_EXAMPLES if shell in PAPER_EXAMPLES else (shell,)


def _bounds_of(shell: Shell) -> list[tuple[float, str, int | None, float, float, float]]:
    exact = bessel(shell, np.linspace(shell.inner_radius, shell.outer_radius, 401), gradient=True)
    largest = np.abs(exact.temperature).max(), np.abs(exact.slope).max()
    round_off = 1e-9 * largest[0], 1e-9 * largest[0] / shell.size

    def rows(names: tuple[str, str], order: int | None, bounds: tuple, truths: tuple) -> list:
        return [
            (shell.outer_radius, name, order, *figures)
            for name, *figures in zip(names, bounds, truths, round_off, strict=True)
        ]

    table = rows(("|T| (K)", "|T'| (K/m)"), None, criteria.solution_bounds(shell), largest)
    for order in ORDERS:
        errors = errors_of_series(shell, 1, order, radii=401)
        table += rows(
            ("error of T, algorithm I (K)", "error of T', algorithm I (K/m)"),
            order,
            criteria.error_bounds(shell, order),
            (errors["temperature_error"], errors["slope_error"]),
        )
    return table


def _largest_percentage(error: np.ndarray, exact: np.ndarray) -> float:
    """Return the largest relative error (%), leaving out points where the exact value is 0."""
    counts = np.abs(exact) > 1e-9 * np.abs(exact).max()
    return 100 * (error[counts] / np.abs(exact[counts])).max() if counts.any() else np.nan

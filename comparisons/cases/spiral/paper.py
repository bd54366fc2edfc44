"""The paper's series, its bounds and its test of regularity, and the reference that judges them."""

import numpy as np
import pandas as pd

from analytic.spiral.fourier import regularity
from analytic.spiral.fourier.rectangle import Rectangle
from analytic.spiral.fourier.series import fourier, truncated_series
from analytic.spiral.rational import SIZES, TOLERANCE, Fit, rational, smallest_fit
from comparisons.studies.outcome import Outcome, measured
from comparisons.studies.printed import Printed, read_printed
from problems.arrays import Points
from problems.cases.spiral import Spiral
from problems.errors import NotApplicableError

TERMS = (2, 4, 8, 16, 32, 64, 128, 256)
_SKEWS = (0, 0.2, 0.4, 0.6, 0.8, regularity.PRINTED_THRESHOLD, 0.92, 0.95, 0.99)
_PLACES = ("centre", "near a side", "near an end", "near a corner")


def reference_fits(spiral: Spiral, refine: int) -> Outcome:
    used = smallest_fit(spiral)
    fits = [*(Fit(spiral, size) for size in SIZES[: SIZES.index(used.size)]), used]
    table = pd.DataFrame(
        [(fit.unknowns, fit.degree, fit.size.poles, fit.error) for fit in fits],
        columns=["unknowns", "degree", "poles_per_corner", "error_estimate"],
    )
    finding = (
        f"The reference is a fit of {used.unknowns} unknowns to the boundary, added to "
        f"{used.particular.description}. Its residual limits the error to {used.error:.2g} K"
        + ("." if used.meets(TOLERANCE) else ", which is short of ten digits.")
    )
    return measured(table, finding, error=used.error, units={"error_estimate": "K"})


def series_errors(spiral: Spiral, refine: int) -> Outcome:
    points = _points(spiral)
    exact = rational(spiral, points["r"], points["phi"]).temperature
    columns = [f"error_{place.replace(' ', '_')}" for place in _PLACES]
    table = pd.DataFrame(
        [
            (form, terms, *np.abs(method(spiral, **points, terms=terms).temperature - exact))
            for form, method in (("as in the paper", truncated_series), ("resummed", fourier))
            for terms in TERMS
        ],
        columns=["series", "terms", *columns],
    )
    plain, resummed = table.loc[table["terms"] == 64, "error_centre"]
    finding = (
        f"With 64 terms the series errs at the centre by {plain:.2g} K as the paper sums it, and "
        f"by {resummed:.2g} K resummed."
    )
    return measured(table, finding, error=resummed, units=dict.fromkeys(columns, "K"))


def bounds(spiral: Spiral, refine: int) -> Outcome:
    """Fail if the reference or the series lies beyond a bound, by more than the fit errs."""
    points = _points(spiral)
    exact = rational(spiral, points["r"], points["phi"])
    parts = []
    for terms in TERMS:
        series = fourier(spiral, **points, terms=terms)
        if series.error_estimate is not None:
            values = {"temperature": series.temperature, "reference": exact.temperature}
            parts.append(
                pd.DataFrame({"terms": terms, "point": _PLACES} | values | {**series.extras})
            )
    if not parts:
        raise NotApplicableError("the systems are too far from regular to give bounds at this skew")

    table = pd.concat(parts, ignore_index=True)
    table["width"] = table["upper"] - table["lower"]
    table["true_error"] = (table["temperature"] - table["reference"]).abs()
    units = dict.fromkeys(table.columns[2:], "K")
    slack = smallest_fit(spiral).error
    limits = table["lower"] - slack, table["upper"] + slack
    enclosed = table["reference"].between(*limits) & table["temperature"].between(*limits)
    if not enclosed.all():
        reason = f"{(~enclosed).sum()} of {len(table)} pairs of bounds miss the reference or sum."
        return Outcome(table, "fail", reason, units=units)
    last = table[table["point"] == "centre"].iloc[-1]
    reason = (
        f"All {len(table)} pairs of bounds enclose the reference. With {last['terms']} terms they "
        f"are {last['width']:.2g} K apart at the centre."
    )
    return Outcome(table, "pass", reason, last["width"], units=units)


def row_sums(spiral: Spiral, refine: int) -> Outcome:
    rectangle = Rectangle.of(spiral)
    threshold = regularity.regularity_threshold()
    table = pd.DataFrame({"skew": sorted({*_SKEWS, abs(rectangle.alpha)})})
    for name, parity in (("even", 1), ("odd", -1)):
        table[f"worst_sum_{name}"] = [regularity.worst_row_sum(parity, a) for a in table["skew"]]
    table["regular_for_all_shapes"] = table[["worst_sum_even", "worst_sum_odd"]].max(axis=1) < 1

    largest = regularity.largest_row_sum(rectangle)
    finding = (
        f"At this body's skew α = {rectangle.alpha:.4g} the largest row sum is {largest:.4g}, so "
        f"its systems are {'' if largest < 1 else 'not '}completely regular. All shapes are "
        f"regular for |α| < {threshold:.5f}; the paper gives {regularity.PRINTED_THRESHOLD:.5f}."
    )
    return measured(table, finding)


def _points(spiral: Spiral) -> Points:
    """Return the `_PLACES`. Near is 2% of the way across, and the corner is an obtuse one."""
    obtuse_end = 0.98 if spiral.corner_angle < np.pi / 2 else 0.02
    return spiral.place([0.5, 0.02, 0.5, 0.02], [0.5, 0.5, 0.02, obtuse_end])


def printed_numbers() -> list[Printed]:
    """Return the one number that the paper prints."""
    [(quantity, digits)] = read_printed(__package__, "printed.csv").to_numpy()
    explanation = "the paper's limit is sufficient, and ours is the sharp one"
    return [Printed(quantity, digits, regularity.regularity_threshold(), explanation)]

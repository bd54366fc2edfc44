"""The targets of a case file: reading them, writing them, and holding the reference to them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from comparisons.accuracy.verdicts import Verdict, overall
from comparisons.studies.case import Case, Setup
from comparisons.studies.outcome import NOT_CONVERGED, Outcome
from comparisons.studies.quantities import (
    model_of,
    reference_quantities,
    require_quantities,
    unit_of_heat_flow,
)
from problems.errors import InputError, unknown_name
from problems.parameters import as_number, is_list
from problems.problem import Problem
from problems.quantities import Quantity, Target
from problems.units import DEGREES, DIFFERENCE

_KEYS = ("quantity", "at", "time", "value", "tolerance")
_MOST_NAMED = 3


def read_targets(setup: Setup, entries: Any) -> tuple[Target, ...]:
    """Return the targets that the `[[targets]]` of a case file state."""
    if not (is_list(entries) and all(isinstance(entry, Mapping) for entry in entries)):
        raise InputError("targets: begin each target with a line [[targets]]")
    targets = []
    for number, entry in enumerate(entries, start=1):
        try:
            targets.append(_target(setup, entry))
        except InputError as error:
            raise InputError(f"target {number}: {error}") from None
    return tuple(targets)


def as_entry(target: Target) -> dict[str, Any]:
    """Return the keys that state a target in a case file."""
    quantity = target.quantity
    place = {"at": [value for _, value in quantity.at]} if quantity.at else {}
    when = {"time": quantity.time} if quantity.time < np.inf else {}
    limits = {"value": target.value, "tolerance": target.tolerance}
    return {"quantity": quantity.name, **place, **when, **limits}


def reference_against(
    case: Case, targets: Sequence[Target], problem: Problem, refine: int
) -> Outcome:
    """The study that holds the reference to the targets."""
    quantities = [target.quantity for target in targets]
    values, errors = reference_quantities(Setup(case, problem), quantities, refine)
    verdicts = list(map(verdict_on, targets, values, errors))
    table = pd.DataFrame(
        {
            "quantity": [quantity.label for quantity in quantities],
            "t": [quantity.time for quantity in quantities],
            "value": values,
            "error_estimate": errors,
            "target": [target.value for target in targets],
            "tolerance": [target.tolerance for target in targets],
            "verdict": verdicts,
        }
    )
    verdict, reason = overall(verdicts), how_targets_fare(targets, values)
    return Outcome(
        table, verdict, f"{reason} {NOT_CONVERGED}" if verdict == "inconclusive" else reason
    )


def how_targets_fare(targets: Sequence[Target], values: Sequence[float] | np.ndarray) -> str:
    """Say which targets the values miss, the worst first, or else which they only just meet."""
    pairs = sorted(
        zip(targets, values, strict=True),
        key=lambda pair: -abs(pair[1] - pair[0].value) / pair[0].tolerance,
    )
    missed = [(target, value) for target, value in pairs if not target.is_met_by(value)]
    listed = "; ".join(
        f"{target.quantity} is {value:.{_digits(target)}g}, against {target.value:.9g} ± "
        f"{target.tolerance:g}"
        for target, value in missed[:_MOST_NAMED] or pairs[:1]
    )
    if len(pairs) == 1:
        return f"The target is {'missed' if missed else 'met'}: {listed}."
    if missed:
        return f"Targets missed, {len(missed)} of {len(pairs)}: {listed}."
    return f"All {len(pairs)} targets are met. The closest call: {listed}."


def _digits(target: Target) -> int:
    """Return enough digits to show a hundredth of the tolerance."""
    return int(np.log10(max(abs(target.value) / target.tolerance, 1))) + 4


def verdict_on(target: Target, value: float, error: float) -> Verdict:
    """Judge a value that we know only to within this error."""
    if target.is_met_by(value):
        return "pass" if error <= target.tolerance else "inconclusive"
    return "inconclusive" if abs(value - target.value) <= target.tolerance + error else "fail"


def _target(setup: Setup, entry: Mapping[str, Any]) -> Target:
    if unknown := [key for key in entry if key not in _KEYS]:
        raise unknown_name("key", unknown[0], _KEYS)
    if missing := [key for key in ("quantity", "value", "tolerance") if key not in entry]:
        raise InputError(f"{missing[0]} is missing: give a quantity, a value and a tolerance")
    time = _number(entry.get("time", np.inf), "time", "s")
    if str(entry["quantity"]).strip().upper() == "T":
        quantity = Quantity("T", time, _place(setup.problem, entry.get("at")))
    elif "at" in entry:
        raise InputError(f'{entry["quantity"]} has no place: leave out at, or write quantity = "T"')
    else:
        quantity = Quantity.read(entry["quantity"], time)
    require_quantities(setup, [quantity])

    units = (DEGREES, DIFFERENCE)
    if quantity.kind == "heat_flow":
        units = (unit_of_heat_flow(model_of(setup, 0)),) * 2
    value = _number(entry["value"], "value", units[0])
    tolerance = _number(entry["tolerance"], "tolerance", units[1])
    if not (np.isfinite(value) and 0 < tolerance < np.inf):
        raise InputError("the value must be finite, and the tolerance a positive number")
    return Target(quantity, value, tolerance)


def _place(problem: Problem, at: Any) -> tuple[tuple[str, float], ...]:
    names = [name for name in problem.coordinates if name != "t"]
    if isinstance(at, Mapping):
        at = [at[name] for name in names] if set(at) == set(names) else None
    values = [] if at is None else at if is_list(at) else [at]
    if len(values) != len(names):
        raise InputError(f"a temperature needs its place: write at = [{', '.join(names)}]")
    return tuple(
        (name, _number(value, "at", "rad" if name == "phi" else "m"))
        for name, value in zip(names, values, strict=True)
    )


def _number(value: Any, key: str, unit: str) -> float:
    number = as_number(value, unit)
    if not isinstance(number, int | float):
        raise InputError(f"{key} must be a number, not {value!r}")
    return float(number)

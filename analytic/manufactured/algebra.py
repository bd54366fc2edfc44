"""Symbolic steps whose cost is bounded, for formulas on which sympy alone would run for hours."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import sympy

from problems.arrays import Array
from problems.curves import Curve
from problems.errors import InputError
from problems.formulas import Formula, formula_of, within_range
from problems.varying import Varying

# In one derivative written out in full. Those of ordinary solutions have a few hundred.
MOST_SYMBOLS = 100_000
_MOST_ROWS = 200  # of a table, each of which becomes a term

_ARBITRARY_PLACES = {"y": [0.366, -1.224, 0.017], "t": [0.573, 1.587, 0.029]}
_ROUND_OFF = 1e-13


def expression_of(datum: Varying) -> Any:
    """Return a number, a formula or a table in SymPy's terms. A table is a sum of ramps."""
    if isinstance(datum, Formula):
        return datum.expression
    if not isinstance(datum, Curve):
        return sympy.Rational(repr(float(datum)))
    if len(datum.points) > _MOST_ROWS:
        raise InputError(
            f"beside an exact solution a table may have {_MOST_ROWS} rows, not "
            f"{len(datum.points):,}: thin it out, or give a formula"
        )
    variable = sympy.Symbol(datum.variable, real=True)
    points = [tuple(map(expression_of, point)) for point in datum.points]
    ramps = [
        (high - low) / (end - start) * (abs(variable - start) - abs(variable - end)) / 2
        for (start, low), (end, high) in pairwise(points)
    ]
    return sympy.Add((points[0][1] + points[-1][1]) / 2, *ramps)


def derivative(expression: Any, symbol: Any) -> Any:
    """Differentiate an expression, unless the result would be enormous."""
    if _sizes(expression, symbol)[1] > MOST_SYMBOLS:
        raise InputError(
            f"the source would have more than {MOST_SYMBOLS:,} symbols. Use a formula and a "
            "conductivity with fewer factors, or fewer functions inside one another"
        )
    return expression.diff(symbol)


def substituted(expression: Any, symbol: Any, value: Any) -> Any:
    """Put a value in place of a symbol. Raise InputError as soon as a constant is out of range."""
    if expression == symbol:
        return value
    if not expression.has(symbol):
        return expression
    result = expression.func(*(substituted(part, symbol, value) for part in expression.args))
    return within_range(result) if result.is_number else result


def vanishes(expression: Any) -> bool:
    """Return whether an expression in y and t is 0. A sum is tried at a few arbitrary places."""
    if expression.is_Mul:
        return any(map(vanishes, expression.args))
    if expression.is_Pow:
        return bool(expression.exp.is_positive) and vanishes(expression.base)
    terms = [
        formula_of(term, "yt")(**_ARBITRARY_PLACES) for term in sympy.Add.make_args(expression)
    ]
    with np.errstate(all="ignore"):
        remainder, size = np.abs(np.sum(terms, axis=0)), np.abs(terms).sum(axis=0)
    known = np.isfinite(size)
    return bool(known.any() and (remainder[known] <= _ROUND_OFF * size[known]).all())


def switches_in_space(formula: Formula, at: Mapping[str, Array]) -> bool:
    """Tell whether an abs or a sign switches between the places in a row of the variables."""
    for switch in formula.expression.atoms(sympy.Abs, sympy.sign):
        argument = formula_of(switch.args[0], formula.variables)(**at)
        if ((argument.min(axis=-1) < 0) & (argument.max(axis=-1) > 0)).any():
            return True
    return False


def _sizes(expression: Any, symbol: Any) -> tuple[int, int]:
    """Count the symbols in an expression, and estimate those in its derivative."""
    if expression.is_Atom:
        return 1, int(expression == symbol)
    parts = [_sizes(part, symbol) for part in expression.args]
    size = 1 + sum(own for own, _ in parts)
    # By the product and chain rules, each part that varies brings a copy of the whole.
    copy = 0 if expression.is_Add else size
    return size, sum(derived + copy for _, derived in parts if derived)

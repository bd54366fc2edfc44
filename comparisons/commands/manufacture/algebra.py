"""Symbolic steps whose cost is bounded, for formulas on which sympy alone would run for hours."""

from typing import Any

import numpy as np
import sympy

from problems.errors import InputError
from problems.formulas import formula_of, within_range

# In one derivative written out in full. Those of ordinary solutions have a few hundred.
MOST_SYMBOLS = 100_000

_ARBITRARY_PLACES = {"y": [0.366, -1.224, 0.017], "t": [0.573, 1.587, 0.029]}
_ROUND_OFF = 1e-13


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


def _sizes(expression: Any, symbol: Any) -> tuple[int, int]:
    """Count the symbols in an expression, and estimate those in its derivative."""
    if expression.is_Atom:
        return 1, int(expression == symbol)
    parts = [_sizes(part, symbol) for part in expression.args]
    size = 1 + sum(own for own, _ in parts)
    # By the product and chain rules, each part that varies brings a copy of the whole.
    copy = 0 if expression.is_Add else size
    return size, sum(derived + copy for _, derived in parts if derived)

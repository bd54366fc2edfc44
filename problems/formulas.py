"""Formulas that a user types. They are read from a syntax tree, and never run as code."""

import ast
import math
import operator
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from problems.arrays import Array
from problems.errors import InputError, unknown_name

_MOST_CHARACTERS = 4000
_MOST_DEPTH = 150  # of the tree, in which a sum is as deep as it has terms
_MOST_NESTING = 8  # of functions and powers inside one another

# The functions that an expression may hold, by their names in SymPy.
NUMERICAL: dict[str, Callable[..., Any]] = {
    **{"sin": np.sin, "cos": np.cos, "tan": np.tan, "cot": lambda x: 1 / np.tan(x)},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2},
    **{"sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh},
    **{"asinh": np.arcsinh, "acosh": np.arccosh, "atanh": np.arctanh},
    **{"exp": np.exp, "log": np.log, "Abs": np.abs, "sign": np.sign},
    **{"erf": special.erf, "erfc": special.erfc},
    **{"besselj": special.jv, "bessely": special.yv, "besseli": special.iv, "besselk": special.kv},
}
FUNCTIONS = tuple(sorted({*map(str.lower, NUMERICAL), "ln", "log10", "sqrt"}))
_OF_TWO_ARGUMENTS = ("atan2", "besselj", "bessely", "besseli", "besselk")
_CONSTANTS = {"pi": "pi", "e": "E", "E": "E"}
_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


@dataclass(frozen=True)
class Formula:
    """A function of named variables. Call it with an array for each one that it uses."""

    text: str
    variables: tuple[str, ...]
    expression: Any = field(compare=False, repr=False)  # sympy's, in real symbols

    @cached_property
    def used(self) -> tuple[str, ...]:
        """The names of the variables that occur."""
        names = {symbol.name for symbol in self.expression.free_symbols}
        return tuple(name for name in self.variables if name in names)

    @property
    def switches(self) -> bool:
        """Whether it holds abs or sign, and so may have a kink or a jump."""
        return _switches(self.expression)

    def switches_in(self, name: str) -> list[float]:
        """Return where abs or sign of a straight line in this variable switches.

        Each place is a hair early, so that the formula has its earlier value there, as a table has.
        """
        import sympy

        lines = (each.args[0] for each in self.expression.atoms(sympy.Abs, sympy.sign))
        roots = [
            -float(line.subs(symbol, 0) / line.diff(symbol))
            for line in lines
            for symbol in line.free_symbols
            if len(line.free_symbols) == 1 and symbol.name == name and line.diff(symbol).is_number
        ]
        return [root - 1e-13 * abs(root) for root in roots]

    def derivative(self, name: str) -> "Formula":
        import sympy

        try:
            return formula_of(self.expression.diff(sympy.Symbol(name, real=True)), self.variables)
        except InputError:
            raise InputError(
                f"the formula '{_short(self.text)}' has no derivative by {name} that is a "
                "function: give a smooth formula"
            ) from None

    def __call__(self, **values: ArrayLike) -> Array:
        """Return the values in the arrays' common shape, with NaN or inf where there is none."""
        return evaluate_together([self], values)[0, ...]

    def __str__(self) -> str:
        return self.text


def parse_formula(text: str, variables: Sequence[str]) -> Formula:
    """Read arithmetic on numbers, the variables, pi, e and `FUNCTIONS`. A power is ^ or **."""
    try:
        expression = _Reader(tuple(variables)).read(_syntax_tree(text), depth=0, nesting=0)
    except InputError as error:
        raise InputError(f"cannot use the formula '{_short(text)}': {error}") from None
    return Formula(text.strip(), tuple(variables), expression)


def formula_of(expression: Any, variables: Sequence[str]) -> Formula:
    """Wrap a derived expression as a Formula. Raise InputError unless it is a real function."""
    import sympy

    if not _can_be_evaluated(expression):
        raise InputError("it has no finite, real value")
    text = sympy.sstr(expression, full_prec=True).replace("Abs(", "abs(")
    return Formula(text, tuple(variables), expression)


def evaluate_together(formulas: Sequence[Formula], values: Mapping[str, ArrayLike]) -> Array:
    """Return a row of values for each formula. A function that they share is evaluated once."""
    arrays = {name: np.asarray(value, dtype=float) for name, value in values.items()}
    rows = np.empty((len(formulas), *np.broadcast_shapes(*(a.shape for a in arrays.values()))))
    known: dict[Any, Any] = {}
    with np.errstate(all="ignore"):
        for row, formula in enumerate(formulas):
            rows[row] = _evaluate(formula.expression, arrays, known)
    return rows


def _syntax_tree(text: str) -> ast.expr:
    if len(text) > _MOST_CHARACTERS:
        raise InputError(f"it is longer than {_MOST_CHARACTERS} characters. Shorten it")
    if "#" in text:
        raise InputError("'#' has no meaning in a formula. Leave it out")
    # Python's own ^ binds more loosely than +, so it has to go before the text is parsed.
    source = " ".join(text.replace("^", "**").replace("−", "-").split())
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            "it is malformed. Close every bracket and write out every *, as in 2*sin(pi*x)^2"
        ) from None


@dataclass(frozen=True)
class _Reader:
    """Builds the expression from the leaves up, and refuses an enormous part before it is used."""

    variables: tuple[str, ...]

    def read(self, node: ast.expr, depth: int, nesting: int) -> Any:
        if depth > _MOST_DEPTH or nesting > _MOST_NESTING:
            raise InputError("it has too many terms, or is nested too deeply. Simplify it")

        def part(child: ast.expr, *, nested: bool = False) -> Any:
            return self.read(child, depth + 1, nesting + nested)

        match node:
            case ast.Constant(int() | float() as number) if not isinstance(number, bool):
                expression = _number(number)
            case ast.Name(name):
                expression = self._named(name)
            case ast.UnaryOp(ast.UAdd() | ast.USub() as sign, operand):
                expression = -part(operand) if isinstance(sign, ast.USub) else part(operand)
            case ast.BinOp(base, ast.Pow(), exponent):
                expression = part(base, nested=True) ** _inexact(part(exponent, nested=True))
            case ast.BinOp(left, operation, right) if type(operation) in _ARITHMETIC:
                expression = _ARITHMETIC[type(operation)](part(left), part(right))
            case ast.Call(ast.Name(name), arguments, []):
                function = _function(name, len(arguments))
                expression = function(*(part(argument, nested=True) for argument in arguments))
            case _:
                raise InputError("only numbers, variables, + - * / ^ and functions are allowed")
        return within_range(expression)

    def _named(self, name: str) -> Any:
        import sympy

        if name in self.variables:
            return sympy.Symbol(name, real=True)
        if name in _CONSTANTS:
            return getattr(sympy, _CONSTANTS[name])
        if name in FUNCTIONS:
            raise InputError(f"{name} needs its argument in brackets, as in {name}(2)")
        raise unknown_name("variable", _short(name), [*self.variables, "pi", "e"])


def _number(number: float) -> Any:
    """Keep a decimal exact, or sympy would split exp(900.0*(x − 1)) into 0 × inf."""
    import sympy

    if abs(number) > 1e308:
        raise InputError(_ENORMOUS)
    return sympy.Rational(repr(number))


def _function(name: str, count: int) -> Callable[..., Any]:
    import sympy

    if name not in FUNCTIONS:
        raise unknown_name("function", _short(name), FUNCTIONS)
    needed = 2 if name in _OF_TWO_ARGUMENTS else 1
    if count != needed:
        raise InputError(f"{name} takes {needed} argument{'s' * (needed > 1)}, not {count}")
    special_cases = {
        "abs": lambda u: sympy.sqrt(u**2),  # Abs(u) would allow for a complex u
        "exp": lambda u: sympy.exp(_inexact(u) if u.has(sympy.log) else u),
        "log10": lambda u: sympy.log(u) / sympy.log(10),
    }
    return special_cases.get(name) or getattr(sympy, name)


def _inexact(exponent: Any) -> Any:
    """Use floats for all but the simplest numbers of an exponent: exact powers can take hours."""
    import sympy

    awkward = [n for n in exponent.atoms(sympy.Rational) if abs(n.p) > 24 or n.q > 4]
    return exponent.xreplace({number: sympy.Float(number, 17) for number in awkward})


_ENORMOUS = "a number in it is enormous, beyond 1e308. Use smaller ones"


def within_range(expression: Any) -> Any:
    """Round an expression's long exact constants, and refuse any that no real float can hold."""
    import sympy

    if expression.has(sympy.zoo, sympy.oo, -sympy.oo, sympy.nan):
        raise InputError("a part of it is not finite, like 1/0 or log(0). Remove that part")
    for constant in [expression] if expression.is_number else expression.atoms(sympy.Number):
        value = complex(constant.evalf(17))
        if not math.isfinite(abs(value)):
            raise InputError(_ENORMOUS)
        if value.imag:
            raise InputError("a part of it is not real, like sqrt(-1). Remove that part")
    if not _can_be_evaluated(expression):
        raise InputError("a part of it is not real, like sqrt(-x^2). Remove that part")

    long = [n for n in expression.atoms(sympy.Rational) if max(abs(n.p), n.q) > 10**40]
    roots = [
        power
        for power in expression.atoms(sympy.Pow)
        if power.is_number and power.exp.is_Rational and power.exp.q > 2
    ]
    return expression.xreplace({number: number.evalf(17) for number in [*long, *roots]})


def _can_be_evaluated(expression: Any) -> bool:
    if expression.is_Atom:
        return bool(expression.is_Symbol or (expression.is_real and abs(expression) < 1.7e308))
    known = type(expression).__name__ in ("Add", "Mul", "Pow", *NUMERICAL)
    return known and all(map(_can_be_evaluated, expression.args))


def _evaluate(expression: Any, values: Mapping[str, Array], known: dict[Any, Any]) -> Any:
    """Evaluate a tree. `known` keeps the values of its powers and functions, which are slow."""
    if expression.is_Atom:
        return values[expression.name] if expression.is_Symbol else _as_float(expression)
    parts = (_evaluate(part, values, known) for part in expression.args)
    if expression.is_Add and _switches(expression):
        # Ramps written with abs cancel outside their pulse. Remove the round-off that is left.
        terms = list(parts)
        total = sum(terms)
        return np.where(np.abs(total) < 1e-15 * sum(map(np.abs, terms)), 0.0, total)
    if expression.is_Add or expression.is_Mul:
        return reduce(operator.add if expression.is_Add else operator.mul, parts)
    if expression not in known:
        function = operator.pow if expression.is_Pow else NUMERICAL[type(expression).__name__]
        known[expression] = function(*parts)
    return known[expression]


@lru_cache(maxsize=4096)
def _switches(expression: Any) -> bool:
    return type(expression).__name__ in ("Abs", "sign") or any(map(_switches, expression.args))


@lru_cache(maxsize=4096, typed=True)
def _as_float(constant: Any) -> np.float64:
    """Convert a constant once: SymPy is slow at it, and a time stepper asks at every stage."""
    return np.float64(float(constant))


def _short(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= 60 else f"{line[:57]}..."

"""A manufactured solution as a whole file in each language, line by line."""

import sys
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import sympy

from analytic.manufactured.algebra import expression_of
from comparisons.commands.manufacture.printers import (
    CPrinter,
    FortranPrinter,
    Printer,
    PythonPrinter,
)
from comparisons.commands.manufacture.program import Program, Routine

_WIDTH = 96
# With more operations than this, the parts that recur get names of their own.
_MOST_OPERATIONS = 80
_SYMBOLS = {"temperature": "T", "gradient": "T", "source": "Q", "flux": "q"}


@dataclass(frozen=True)
class _PrintedRoutine:
    name: str
    arguments: tuple[str, ...]
    parts: dict[str, str]  # local variables, in the order in which they are needed
    results: list[str]
    on_axis: str | None

    @classmethod
    def of(cls, routine: Routine, printer: Printer) -> "_PrintedRoutine":
        parts, results = [], [_without_underflow(each.expression) for each in routine.formulas]
        if sympy.count_ops(results) > _MOST_OPERATIONS:
            parts, results = sympy.cse(results, sympy.numbered_symbols("part", start=1))
        on_axis = routine.on_axis
        return cls(
            routine.name,
            routine.arguments,
            {symbol.name: printer.doprint(part) for symbol, part in parts},
            [printer.doprint(result) for result in results],
            printer.doprint(_without_underflow(on_axis.expression)) if on_axis else None,
        )

    @property
    def is_vector(self) -> bool:
        return self.name.endswith("gradient")

    @property
    def text(self) -> str:
        return " ".join([*self.parts.values(), *self.results, self.on_axis or ""])


def _functions(program: Program, printer: Printer) -> list[_PrintedRoutine]:
    return [_PrintedRoutine.of(routine, printer) for routine in program.routines]


def _without_underflow(expression: Any) -> Any:
    """Replace each constant that underflows by its value, or by 0: Fortran will not compile it."""

    def underflows(part: Any) -> bool:
        return bool(part.is_number and 0 < abs(part.evalf()) < sys.float_info.min)

    if expression.is_number:
        if underflows(expression):
            return sympy.S.Zero
        has_such_a_part = any(map(underflows, sympy.preorder_traversal(expression)))
        return expression.evalf(17) if has_such_a_part else expression
    if expression.is_Mul and underflows(sympy.Mul(*(a for a in expression.args if a.is_number))):
        return sympy.S.Zero
    parts = tuple(map(_without_underflow, expression.args))
    return expression if parts == expression.args else expression.func(*parts)


def _heading(program: Program, comment: str) -> list[str]:
    advice = "Solve on three or more meshes, and judge the results with:"
    lines = [*program.heading, advice, f"  {program.check_command} FILE..."]
    return [f"{comment} {line}" for line in lines]


def _wrapped(statement: str, indent: int, continuation: str = "") -> str:
    """Break a statement at spaces or after * and /, which never splits a name, a number or **."""
    pieces = statement.replace("**", "^").replace("*", "* ").replace("/", "/ ")
    lines = textwrap.wrap(
        pieces,
        _WIDTH,
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent + 4),
        break_long_words=False,
        break_on_hyphens=False,
    )
    joined = (line.replace("* ", "*").replace("/ ", "/").replace("^", "**") for line in lines)
    return f"{continuation}\n".join(joined)


def _mentions(functions: list[_PrintedRoutine], word: str) -> bool:
    return any(word in function.text for function in functions)


def _python(program: Program) -> Iterator[str]:
    functions = _functions(program, PythonPrinter())

    def statement(start: str, expression: str) -> str:
        whole = f"    {start} {expression}"
        return whole if len(whole) <= _WIDTH else f"    {start} (\n{_wrapped(expression, 8)}\n    )"

    yield from (*_heading(program, "#"), "", "import numpy as np")
    if _mentions(functions, "special."):
        yield "from scipy import special"
    for function in functions:
        arguments = ", ".join(function.arguments)
        yield from ("", "", f"def {function.name}({arguments}):")
        if function.on_axis:
            yield "    on_axis = np.equal(x, 0)"
            yield statement("limit =", function.on_axis)
            yield "    x = np.where(on_axis, np.nan, x)"
        yield from (statement(f"{name} =", part) for name, part in function.parts.items())
        # A result that leaves out an argument must still have its shape.
        yield f"    zero = np.zeros(np.broadcast({arguments}).shape)"
        results = ", ".join(f"zero + {result}".replace("+ -", "- ") for result in function.results)
        if function.on_axis:
            results = f"np.where(on_axis, limit, {results})"
        yield statement("return", f"np.array([{results}])" if function.is_vector else results)


def _c(program: Program) -> Iterator[str]:
    functions = _functions(program, CPrinter())

    yield from (*_heading(program, "//"), "")
    if _mentions(functions, "jn(") or _mentions(functions, "yn("):
        yield "#define _XOPEN_SOURCE 700  // for the Bessel functions"
    yield "#include <math.h>"
    if _mentions(functions, "pi"):
        yield from ("", "static const double pi = 3.141592653589793;")
    for function in functions:
        arguments = ", ".join(f"double {name}" for name in function.arguments)
        statements = [f"const double {name} = {part};" for name, part in function.parts.items()]
        if function.on_axis:
            statements.insert(0, f"if (x == 0) return {function.on_axis};")
        if function.is_vector:
            yield f"\nvoid {function.name}({arguments}, double slope[{len(function.results)}])"
            statements += [f"slope[{n}] = {result};" for n, result in enumerate(function.results)]
        else:
            yield f"\ndouble {function.name}({arguments})"
            statements.append(f"return {function.results[0]};")
        yield from ("{", *(_wrapped(statement, 4) for statement in statements), "}")


def _fortran(program: Program) -> Iterator[str]:
    functions = _functions(program, FortranPrinter())

    yield from (*_heading(program, "!"), "", "module manufactured", "  implicit none")
    if _mentions(functions, "pi"):
        yield "  double precision, parameter, private :: pi = 3.141592653589793d0"
    yield "contains"
    for function in functions:
        name, results, arguments = function.name, function.results, ", ".join(function.arguments)
        shape = f"({len(results)})" if function.is_vector else ""
        statements = [
            f"double precision, intent(in) :: {arguments}",
            f"double precision :: {', '.join([name + shape, *function.parts])}",
        ]
        if function.on_axis:
            statements += ["if (x == 0) then", f"  {name} = {function.on_axis}", "  return"]
            statements.append("end if")
        statements += [f"{local} = {part}" for local, part in function.parts.items()]
        targets = [f"{name}({n + 1})" for n in range(len(results))] if shape else [name]
        statements += [f"{to} = {result}" for to, result in zip(targets, results, strict=True)]

        yield f"\n  {'pure' if shape else 'elemental'} function {name}({arguments})"
        yield from (_wrapped(statement, 4, " &") for statement in statements)
        yield f"  end function {name}"
    yield from ("", "end module manufactured")


def _latex(program: Program) -> Iterator[str]:
    rows = []
    for name, expression in _equations(program):
        first, *others = _latex_lines(expression)
        rows += [f"{name} &= {first}", *(rf"&\quad {line}" for line in others)]
    if medium := program.medium:
        gains = [r"C \frac{\partial T}{\partial t}"] * ("t" in program.variables)
        gains += [r"C v \cdot \nabla T"] * bool(medium.velocity)
        data = {"k": medium.conductivity, "C": gains and medium.heat_capacity, "v": medium.velocity}
        rows[:0] = [
            rf"{' + '.join(gains) or '0'} &= \nabla \cdot (k \nabla T) + Q",
            *(f"{name} &= {sympy.latex(_symbolic(each))}" for name, each in data.items() if each),
        ]
    yield from (*_heading(program, "%"), "% The document needs the package amsmath.")
    yield from (r"\begin{align*}", " \\\\\n".join(f"  {row}" for row in rows), r"\end{align*}")


def _equations(program: Program) -> Iterator[tuple[str, Any]]:
    """Yield the left side in LaTeX and the right side of each formula."""
    for routine in program.routines:
        owner = routine.owner.replace("_", " ")
        symbol = _SYMBOLS[routine.quantity] + (rf"_{{\text{{{owner}}}}}" if owner else "")
        for axis, formula in zip(program.variables, routine.formulas, strict=False):
            slope = rf"\frac{{\partial {symbol}}}{{\partial {axis}}}"
            yield slope if routine.quantity == "gradient" else symbol, formula.expression
        if routine.on_axis:
            yield rf"{symbol}|_{{x=0}}", routine.on_axis.expression


def _symbolic(datum: Any) -> Any:
    """Return a datum as an expression, and a tuple of them as a matrix."""
    if not isinstance(datum, tuple):
        return expression_of(datum)
    return sympy.Matrix(
        [list(_symbolic(e)) if isinstance(e, tuple) else _symbolic(e) for e in datum]
    )


def _latex_lines(expression: Any) -> list[str]:
    """Return an expression in LaTeX, with a line for each term if it is long."""
    whole = sympy.latex(expression)
    if len(whole) <= 2 * _WIDTH:
        return [whole]
    first, *others = map(sympy.latex, expression.as_ordered_terms())
    return [first, *(term if term.startswith("-") else f"+ {term}" for term in others)]


LISTINGS: dict[str, Callable[[Program], Iterator[str]]] = {
    "python": _python,
    "c": _c,
    "fortran": _fortran,
    "latex": _latex,
}

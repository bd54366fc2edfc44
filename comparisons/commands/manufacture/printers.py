"""Expressions in Python, C and Fortran.

Every number but a whole exponent or a Bessel order is written in double precision, so that no
integer is ever divided, and none overflows.
"""

from typing import Any, ClassVar

import sympy
from sympy.printing.precedence import PRECEDENCE
from sympy.printing.str import StrPrinter

from problems.errors import InputError

_LARGEST_INTEGER = 2**31 - 1


class Printer(StrPrinter):
    language: str
    # By their names in sympy: the functions that are not just called by that name.
    calls: ClassVar[dict[str, str]]
    prefix = ""

    def number(self, value: float) -> str:
        return repr(value)

    def power(self, base: Any, exponent: Any) -> str:
        tight = PRECEDENCE["Pow"]
        raised = _whole(exponent) or self.parenthesize(exponent, tight)
        return f"{self.parenthesize(base, tight)}**{raised}"

    def _print_Float(self, number: Any) -> str:
        return self.number(float(number))

    _print_Integer = _print_Zero = _print_Exp1 = _print_Float

    def _print_Rational(self, number: Any) -> str:
        return f"{self.number(float(number.p))}/{self.number(float(number.q))}"

    def _print_Pi(self, _: Any) -> str:
        return f"{self.prefix}pi"

    def _print_Pow(self, power: Any) -> str:
        base, exponent = power.args
        if exponent.is_Number and exponent < 0:
            divisor = self.parenthesize(base**-exponent, PRECEDENCE["Mul"])
            return f"{self.number(1.0)}/{divisor}"
        if exponent == sympy.S.Half:
            return f"{self.prefix}sqrt({self._print(base)})"
        return self.power(base, exponent)

    def _print_Function(self, call: Any) -> str:
        name, arguments = type(call).__name__, [self._print(part) for part in call.args]
        if name.startswith("bessel"):
            arguments[0] = self.bessel_order(call)
        pattern = self.calls.get(name, f"{self.prefix}{name}({{}})")
        return pattern.format(", ".join(arguments))

    def bessel_order(self, call: Any) -> str:
        order = _whole(call.order)
        if order is None or type(call).__name__ not in self.calls:
            raise InputError(
                f"{self.language} has no {type(call).__name__} of order {call.order}, only besselj "
                "and bessely of whole orders. Choose another formula, or the language python"
            )
        return order


class PythonPrinter(Printer):
    language = "Python"
    prefix = "np."
    calls: ClassVar = {
        **{name: f"np.arc{name[1:]}({{}})" for name in ("asin", "acos", "atan", "atan2")},
        **{name: f"np.arc{name[1:]}({{}})" for name in ("asinh", "acosh", "atanh")},
        **{f"bessel{kind}": f"special.{kind}v({{}})" for kind in "jyik"},
        **{"erf": "special.erf({})", "erfc": "special.erfc({})"},
        **{"Abs": "np.abs({})", "cot": "(1.0/np.tan({}))"},
    }

    def bessel_order(self, call: Any) -> str:
        return _whole(call.order) or self._print(call.order)


class CPrinter(Printer):
    language = "C"
    calls: ClassVar = {
        **{"Abs": "fabs({})", "sign": "(({0} > 0) - ({0} < 0) + 0.0)", "cot": "(1.0/tan({}))"},
        **{"besselj": "jn({})", "bessely": "yn({})"},
    }

    def power(self, base: Any, exponent: Any) -> str:
        return f"pow({self._print(base)}, {_whole(exponent) or self._print(exponent)})"


class FortranPrinter(Printer):
    language = "Fortran"
    calls: ClassVar = {
        **{"Abs": "abs({})", "sign": "merge(0.0d0, sign(1.0d0, {0}), {0} == 0)"},
        **{"cot": "(1.0d0/tan({}))", "besselj": "bessel_jn({})", "bessely": "bessel_yn({})"},
    }

    def number(self, value: float) -> str:
        digits, _, exponent = repr(value).partition("e")
        return f"{digits}d{int(exponent or 0)}"


def _whole(number: Any) -> str | None:
    """Return the digits of a number if it is whole and not negative, even when held as a float."""
    if number.is_Number and 0 <= number <= _LARGEST_INTEGER and float(number).is_integer():
        return str(int(number))
    return None

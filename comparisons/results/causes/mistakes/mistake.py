"""A mistake, and a datum that may be off by a factor."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from problems.edits import scaled

# A factor within this share of one of these, or of its inverse, is taken to be that number.
_ROUND_FACTORS = {
    **{str(number): float(number) for number in (2, 3, 4, 6, 10, 60, 100, 1000, 3600)},
    **{"π": math.pi, "2π": 2 * math.pi, "4π": 4 * math.pi, "a million": 1e6},
}
_NEARLY = 0.01
_LARGEST_PERCENTAGE = 30


@dataclass(frozen=True)
class Mistake:
    kind: str  # one word, which docs/diagnosis.md lists
    parameter: str  # the datum that it changes
    clause: str  # what follows "as if"
    # Returns its argument where the mistake changes nothing.
    edit: Callable[[Any], Any] = field(compare=False)
    change: float = field(default=math.nan, compare=False)  # relative, if the datum is scaled

    @property
    def text(self) -> str:
        return f"as if {self.clause}"


@dataclass(frozen=True)
class Scalable:
    """A datum that a solver may have lost, or have with a wrong sign or factor."""

    parameter: str
    words: str
    scale: Callable[[Any, float], Any]
    is_positive: bool = False  # so that its factor is sought by its logarithm
    # The factors that are tried as they are. A fit cannot reach 0 or -1 for a positive datum.
    usual_factors: tuple[float, ...] = (0.0, -1.0)

    def times(self, factor: float) -> Mistake:
        if not self.is_positive:
            factor = next((f for f in self.usual_factors if abs(factor - f) < _NEARLY), factor)
        kind = {0.0: "zero", -1.0: "sign"}.get(factor, "factor")
        clause = f"{self.words} {_in_words(factor)}"
        return Mistake(
            kind, self.parameter, clause, lambda old: self.scale(old, factor), factor - 1
        )


@dataclass(frozen=True)
class Catalogue:
    scalables: Sequence[Scalable]
    others: Sequence[Mistake] = ()

    @property
    def fixed(self) -> list[Mistake]:
        """The mistakes that need no fit."""
        usual = [each.times(factor) for each in self.scalables for factor in each.usual_factors]
        return [*usual, *self.others]


TIME = Scalable("t", "the time", lambda old, factor: scaled(old, "times", factor), True, ())


def _in_words(factor: float) -> str:
    if factor in (0, -1):
        return "had the opposite sign" if factor else "were 0"
    if (percent := 100 * abs(factor - 1)) <= _LARGEST_PERCENTAGE:
        digits = f"{percent:#.2g}".removesuffix(".")
        return f"were {digits} % {'higher' if factor > 1 else 'lower'}"
    verb, size = ("multiplied", abs(factor)) if abs(factor) > 1 else ("divided", 1 / abs(factor))
    near = (name for name, number in _ROUND_FACTORS.items() if abs(size / number - 1) < _NEARLY)
    number = next(near, f"{float(f'{size:.3g}'):g}")
    return f"were {verb} by {'−' * (factor < 0)}{number}"

"""How coarsely numbers were rounded on their way into a file, judged from the numbers alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from problems.arrays import Array

# So many numbers are drawn, and the digits of so many different ones are counted.
_SAMPLED, _EXAMINED = 200_000, 2000
# Fewer different values than this may be round by nature, as an initial state is.
_ENOUGH = 5
_ALL_DIGITS = 14
_SINGLE_DIGITS = 7


@dataclass(frozen=True)
class Precision:
    """The digits that a set of numbers has."""

    digits: int = _ALL_DIGITS + 1  # significant ones
    decimals: float = np.inf
    single: bool = False  # float32

    @classmethod
    def of(cls, numbers: Array) -> "Precision":
        """Return the fewest digits that would hold all the numbers."""
        some = numbers.ravel()
        if len(some) > _SAMPLED:  # at random, since a stride could meet only the round ones
            some = np.random.default_rng(0).choice(some, _SAMPLED)
        some = np.unique(np.abs(some))
        some = some[(some > 1e-30) & (some < 1e30)]
        some = some[:: 1 + len(some) // _EXAMINED]
        if len(some) < _ENOUGH:
            return cls()
        exponents = np.floor(np.log10(some))
        # Six digits of text that were then stored as float32 are still six digits.
        in_single = bool((some.astype(np.float32) == some).all())
        needed = np.full(len(some), _ALL_DIGITS + 1)
        for digits in range(_ALL_DIGITS, 0, -1):
            scaled = some / 10.0 ** (exponents - digits + 1)
            noise = 6e-8 if in_single and digits < _SINGLE_DIGITS else 1e-15
            needed[np.abs(scaled - np.round(scaled)) <= noise * scaled] = digits
        # A float32 that was printed with over 7 digits is within half the last one of its value.
        slack = 0.5 * 10.0 ** (exponents - needed + 1) if needed.max() > _SINGLE_DIGITS else 0
        single = in_single or bool((np.abs(some.astype(np.float32) - some) <= slack).all())
        return cls(int(needed.max()), float((needed - 1 - exponents).max()), single)

    def at_least(self, other: "Precision") -> "Precision":
        return Precision(
            max(self.digits, other.digits), max(self.decimals, other.decimals), self.single
        )

    def steps(self, numbers: Array) -> Array:
        """Return the gap between each number and the next one that could have been written."""
        sizes = np.maximum(np.abs(numbers), 1e-300)
        last_digit = 10.0 ** np.maximum(np.floor(np.log10(sizes)) - self.digits + 1, -self.decimals)
        return np.maximum(last_digit, self.single * np.finfo(np.float32).eps * sizes)


def rounding_of_time(time: float, times: Sequence[float], least_digits: int) -> float:
    """Return half the last digit of one of a file's times, which have at least `least_digits`."""
    if time == 0 or not np.isfinite(time):
        return 0.0
    some = [*times[:: 1 + len(times) // 20], time]
    for digits in range(least_digits, _ALL_DIGITS):
        if all(float(f"{each:.{digits}g}") == each for each in some):
            return float(0.5 * 10 ** (np.floor(np.log10(abs(time))) - digits + 1))
    return float(np.spacing(np.float32(abs(time))) / 2) if float(np.float32(time)) == time else 0.0

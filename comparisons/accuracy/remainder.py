"""The error field that remains when the finest three levels are extrapolated to h = 0."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from comparisons.accuracy.error_fits import Basis, Moments
from comparisons.accuracy.orders import Orders
from problems.arrays import Array

_ORDERS_TRIED = 5


@dataclass(frozen=True)
class Remainder:
    """The error at h = 0. A correct solver's shrinks from one pair of levels to the next."""

    basis: Basis
    fit: Array  # from the finest pair of levels
    earlier_fit: Array  # from the pair before

    @classmethod
    def of(cls, sizes: Sequence[float], errors: Sequence[Moments], expected: Orders) -> "Remainder":
        """Extrapolate the errors, coarse to fine, with the expected order that leaves the least."""
        basis = Basis.for_levels(errors[-3:])
        fits = np.array([basis.fit(level) for level in errors[-3:]])
        ratios = np.divide(sizes[-3:-1], sizes[-2:])[:, None]

        def extrapolated(order: float) -> "Remainder":
            earlier, last = fits[1:] + np.diff(fits, axis=0) / (ratios**order - 1)
            return cls(basis, last, earlier)

        orders = np.linspace(expected.lowest, expected.highest, _ORDERS_TRIED)
        return min(map(extrapolated, orders), key=lambda remainder: remainder.rms)

    @property
    def rms(self) -> float:
        return float(np.linalg.norm(self.fit))

    @property
    def persistence(self) -> float:
        """The remainder over its change from the pair of levels before."""
        change = float(np.linalg.norm(self.fit - self.earlier_fit))
        return self.rms / change if change else np.inf

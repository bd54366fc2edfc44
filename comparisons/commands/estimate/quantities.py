"""The quantities of a mesh study, and the table of their estimates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from comparisons.accuracy.uncertainty import Band, band_of_rounded, error_band
from problems.arrays import Array

FIELD = "field"
CAVEAT = "This measures the mesh's error alone: a wrong model converges too."


@dataclass(frozen=True)
class Quantity:
    """One number on each level, from coarse to fine."""

    name: str
    sizes: Array
    values: Array
    expected_order: float | None
    noise: float = 0.0  # changes below this are rounding or interpolation
    # Whether the values only add up the rms differences between levels, and so have no limit.
    is_norm: bool = False
    rounding: float = 0.0  # how far each value in a table may be from the one that was computed

    @cached_property
    def band(self) -> Band:
        if self.rounding:
            return band_of_rounded(self.sizes, self.values, self.expected_order, self.rounding)
        return error_band(self.sizes, self.values, self.expected_order, self.noise)


@dataclass(frozen=True)
class MeshStudy:
    """The levels, from coarse to fine, and the quantities on them."""

    levels: pd.DataFrame  # h, and the file and the number of cells where those are known
    quantities: list[Quantity]
    dimension: float | None  # the number of cells goes as h to minus this power
    remarks: tuple[str, ...] = ()

    def table(self, tolerance: float | None) -> pd.DataFrame:
        """Return a row for each quantity, with the notes on them among the table's `attrs`."""
        table = pd.DataFrame([_row(quantity) for quantity in self.quantities])
        notes = {quantity.name: quantity.band.note for quantity in self.quantities}
        if tolerance is not None:
            sizes = np.array([_size_for(quantity, tolerance) for quantity in self.quantities])
            table["h_needed"] = sizes
            if self.dimension is not None and "cells" in self.levels:
                finest = self.levels.iloc[-1]
                cells = finest["cells"] * (finest["h"] / sizes) ** self.dimension
                table["cells_needed"] = np.ceil(cells)
        table.attrs = {"notes": notes, "remarks": [*self.remarks, CAVEAT]}
        return table


def _row(quantity: Quantity) -> dict[str, object]:
    band, value = quantity.band, quantity.values[-1]
    return {
        "quantity": quantity.name,
        "value": value,
        "order": band.order,
        "extrapolated": np.nan if quantity.is_norm else band.extrapolated,
        "uncertainty": band.uncertainty,
        "gci": band.uncertainty / abs(value) if value else np.nan,
        "convergence": band.convergence,
    }


def _size_for(quantity: Quantity, tolerance: float) -> float:
    """Return the h that would meet the tolerance: the finest if it does, NaN with no order."""
    band, finest = quantity.band, quantity.sizes[-1]
    if band.uncertainty <= tolerance and band.convergence != "diverging":
        return float(finest)
    if np.isnan(band.trusted_order):
        return np.nan
    return float(finest * (tolerance / band.uncertainty) ** (1 / band.trusted_order))

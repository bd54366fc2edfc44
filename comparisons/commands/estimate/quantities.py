"""The quantities of a mesh study, and the table of their estimates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from comparisons.accuracy.uncertainty import Band
from problems.arrays import Array

FIELD = "field"
OF_THE_BODY = (FIELD, "mean", "max", "min")
CAVEAT = "This measures the mesh's error alone: a wrong model converges too."


@dataclass(frozen=True)
class MeshSequence:
    """One number on each level, from coarse to fine."""

    name: str
    sizes: Array
    values: Array
    band: Band
    # Whether the values only add up the rms differences between levels, and so have no limit.
    is_norm: bool = False
    time: float | None = None  # given only in a study of several times
    place: str = ""  # of a probe with a name
    # The same number on one mesh, by time step, if a table tells the two errors apart.
    by_step: "MeshSequence | None" = None

    @property
    def label(self) -> str:
        return self.name if self.time is None else f"{self.name} at t = {self.time:.9g}"

    @property
    def note(self) -> str:
        of_step = self.by_step and self.by_step.band.note
        return f"{self.band.note} In dt: {of_step}".strip() if of_step else self.band.note


@dataclass(frozen=True)
class MeshStudy:
    """The levels, from coarse to fine, and the quantities on them."""

    levels: pd.DataFrame  # h, and the file and the number of cells where those are known
    quantities: list[MeshSequence]
    dimension: float | None  # the number of cells goes as h to minus this power
    remarks: tuple[str, ...] = ()
    size_name: str = "h"  # or dt, if only the time step was refined

    def table(self, tolerance: float | None) -> pd.DataFrame:
        """Return a row for each quantity, with the notes on them among the table's `attrs`."""
        table = pd.DataFrame([_row(quantity, tolerance) for quantity in self.quantities])
        if any(quantity.time is not None for quantity in self.quantities):
            table.insert(1, "t", [quantity.time for quantity in self.quantities])
        if self.size_name != "h":
            table = table.rename(columns={"h_needed": f"{self.size_name}_needed"})
        elif tolerance is not None and self.dimension is not None and "cells" in self.levels:
            finest = self.levels.iloc[-1]
            cells = finest["cells"] * (finest["h"] / table["h_needed"]) ** self.dimension
            table["cells_needed"] = np.ceil(cells)
        if any(places := [quantity.place for quantity in self.quantities]):
            table["place"] = places
        notes = {quantity.label: quantity.note for quantity in self.quantities}
        table.attrs = {"notes": notes, "remarks": [*self.remarks, CAVEAT]}
        return table


def _row(quantity: MeshSequence, tolerance: float | None) -> dict[str, object]:
    band, value, step = quantity.band, quantity.values[-1], quantity.by_step
    uncertainty, limit = band.uncertainty, np.nan if quantity.is_norm else band.extrapolated
    parts = {}
    if step is not None:
        # The errors of the mesh and of the step add up.
        uncertainty += step.band.uncertainty
        limit += step.band.extrapolated - value
        parts = {
            "mesh_uncertainty": band.uncertainty,
            "step_uncertainty": step.band.uncertainty,
            "step_order": step.band.order,
        }
    if tolerance is not None:
        parts["h_needed"] = _size_for(quantity, tolerance if step is None else tolerance / 2)
    if tolerance is not None and step is not None:
        parts["dt_needed"] = _size_for(step, tolerance / 2)
    return {
        "quantity": quantity.name,
        "value": value,
        "order": band.order,
        "extrapolated": limit,
        "uncertainty": uncertainty,
        "gci": uncertainty / abs(value) if value else np.nan,
        "convergence": band.convergence,
        **parts,
    }


def _size_for(quantity: MeshSequence, tolerance: float) -> float:
    """Return the h that would meet the tolerance: the finest if it does, NaN with no order."""
    band, finest = quantity.band, quantity.sizes[-1]
    if band.uncertainty <= tolerance and band.convergence != "diverging":
        return float(finest)
    if np.isnan(band.trusted_order):
        return np.nan
    return float(finest * (tolerance / band.uncertainty) ** (1 / band.trusted_order))

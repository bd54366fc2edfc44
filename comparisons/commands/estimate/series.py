"""The rows of a table that refine the mesh, and those that refine the time step."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from comparisons.accuracy.uncertainty import band_of_rounded
from comparisons.commands.estimate.quantities import MeshSequence
from comparisons.results.mesh_size import LEAST_RATIO
from problems.arrays import Array
from problems.errors import InputError

_TWO_SERIES = (
    "To tell the errors of h and dt apart, give three meshes with one dt, and two or three dt on "
    "one mesh"
)


@dataclass(frozen=True)
class RefinedRows:
    """Rows of a table along which one size falls."""

    name: str  # h or dt
    rows: Array  # from coarse to fine
    sizes: Array  # of those rows

    @classmethod
    def of(cls, name: str, sizes: Array, are_taken: Array | bool = True) -> "RefinedRows":
        ranking = np.argsort(-sizes)
        rows = ranking[np.broadcast_to(are_taken, sizes.shape)[ranking]]
        for coarse, fine in pairwise(sizes[rows]):
            if coarse < LEAST_RATIO * fine * (1 - 1e-9):
                raise InputError(
                    f"two levels have the same {'mesh size' if name == 'h' else 'time step'}, or "
                    f"nearly ({name} = {coarse:.4g} and {fine:.4g}), and so no order. Give each "
                    "level once, and refine by a ratio of 1.3 or more"
                )
        return cls(name, rows, sizes[rows])

    def quantity(
        self, name: str, column: Array, order: float | None, rounding: float
    ) -> MeshSequence:
        values = column[self.rows]
        band = band_of_rounded(self.sizes, values, order, rounding)
        return MeshSequence(name, self.sizes, values, band)


@dataclass(frozen=True)
class Refinements:
    """How a table refines: along one series of rows, and perhaps by time step along another."""

    main: RefinedRows
    remark: str = ""
    by_step: RefinedRows | None = None
    reported_step: float = np.nan  # that of the last row of `main`

    @classmethod
    def of(cls, h: Array | None, dt: Array | None) -> "Refinements":
        if dt is not None and (h is None or (np.ptp(h) == 0 and np.ptp(dt) > 0)):
            return cls(RefinedRows.of("dt", dt), "Only dt falls, so the mesh's error is not seen.")
        assert h is not None
        if dt is None or np.ptp(dt) == 0:
            remark = "" if dt is None else "All levels have one dt, so its error is not seen."
            return cls(RefinedRows.of("h", h), remark)
        if len(set(h)) == len(h):
            if (np.diff(dt[np.argsort(h)]) < 0).any():
                raise InputError(f"a finer mesh has a longer time step. {_TWO_SERIES}")
            remark = f"dt falls with h, so the band holds the errors of both. {_TWO_SERIES}."
            return cls(RefinedRows.of("h", h), remark)

        # The longest series count. Of equally long ones, that with the smallest other size does.
        step = max(np.sort(dt[h == h.min()]), key=lambda step: (dt == step).sum())
        size = max(np.sort(h[dt == step]), key=lambda size: (h == size).sum())
        main, by_step = RefinedRows.of("h", h, dt == step), RefinedRows.of("dt", dt, h == size)
        if min(len(main.rows), len(by_step.rows)) < 2:
            raise InputError(f"no series of rows changes h alone, or none dt alone. {_TWO_SERIES}")
        remark = (
            f"The value is that at h = {h.min():.4g} and dt = {step:.4g}. The mesh's error comes "
            f"from the rows with that dt, and the step's from those with h = {size:.4g}."
        )
        return cls(main, remark, by_step, step)

    def quantity(
        self, name: str, column: Array, order: float | None, rounding: float
    ) -> MeshSequence:
        quantity = self.main.quantity(name, column, order, rounding)
        if self.by_step is None:
            return quantity
        # Two steps show no order, and the first is the lowest that a scheme has.
        step_order = 1.0 if len(self.by_step.rows) == 2 else None
        step = self.by_step.quantity(name, column, step_order, rounding)
        # The series may be on a coarser mesh, and may go on to shorter steps than the value has.
        reported = step.values[step.sizes == self.reported_step][0]
        shift = quantity.values[-1] - reported
        band = replace(
            step.band,
            uncertainty=step.band.uncertainty + abs(step.values[-1] - reported),
            extrapolated=step.band.extrapolated + shift,
        )
        is_used = step.sizes >= self.reported_step
        step = MeshSequence(name, step.sizes[is_used], step.values[is_used] + shift, band)
        return replace(quantity, by_step=step)

"""The results of one model on several meshes, read and found to belong together."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from comparisons.accuracy.frames import Frame, aligned
from comparisons.results.mesh_size import ranked_levels
from comparisons.results.options import Reading
from comparisons.results.placement import Placed
from comparisons.results.times import one_time
from meshes.results.integration import batches, spanned_axes
from meshes.results.interpolation import interpolate_in_cells, interpolate_scattered
from meshes.results.precision import Precision
from meshes.results.reading import Source
from meshes.results.result import Result
from meshes.results.sectors import straightened
from problems.arrays import Array
from problems.errors import InputError

# Meshes of one body differ in extent by at most this share, besides what chords cut off.
_SAME_BODY = 0.01


@dataclass(frozen=True)
class Level(Placed):
    """One result, in metres, and with only the axes that it extends along."""

    axisymmetric: bool

    @cached_property
    def rounding(self) -> float:
        """The last digit of the largest value in the file."""
        values = self.source.as_written[1]
        return float(Precision.of(values).steps(np.abs(values).max(keepdims=True))[0])

    def radial_weight(self, x: Array) -> Array:
        """Return the radius of each position in an axisymmetric model, and otherwise ones."""
        axes = self.result.axes
        radius = "r" if "r" in axes else "x" if self.axisymmetric and len(axes) < 3 else None
        return np.abs(x[axes.index(radius)]) if radius in axes else np.ones(x.shape[1])

    def values_at(self, x: Array) -> Array:
        """Return the field at these positions, continued a little way beyond the mesh."""
        if self.result.interpolated:
            return interpolate_in_cells(self.result, x)[0]
        return interpolate_scattered(self.sites, self.result.values, x)[0]


def read_levels(
    opened: Iterable[Source], reading: Reading, given_sizes: Sequence[float] | None
) -> tuple[list[Level], list[float], str]:
    """Return the levels from coarse to fine, their h, and a remark if that is not the usual one."""
    sources = [source.read(reading.time) for source in opened]
    if reading.time != np.inf and (timed := [each for each in sources if each.time is not None]):
        one_time(timed, [each.time or 0.0 for each in timed])

    results = [_in_metres(source, reading) for source in sources]
    finest = max(results, key=lambda result: result.cells)
    levels = [
        Level(source, _as_thick_as(finest, result), _frame_of(result), reading.axisymmetric)
        for source, result in zip(sources, results, strict=True)
    ]
    levels, sizes, remark = ranked_levels(levels, given_sizes)
    for level in levels[:-1]:
        _require_same_body(level, levels[-1])
    return levels, sizes, remark


def _in_metres(source: Result, reading: Reading) -> Result:
    """Return a result along its own axes or, if it is a thin sector, turned about y."""
    if not np.isfinite(source.values).all():
        raise InputError(
            f"{source.name}: {(~np.isfinite(source.values)).sum()} values of '{source.field}' are "
            "missing or not finite. See whether the solver diverged"
        )
    extents = np.ptp(source.x, axis=1)
    if not extents.any():
        raise InputError(f"{source.name} has one point only. Put such values in one table with h")
    result = source.in_metres(reading.metres_per_unit)
    if reading.axisymmetric and (sector := straightened(result)):
        return sector
    kept = spanned_axes(source) if source.blocks else np.flatnonzero(extents > 1e-7 * extents.max())
    result = replace(result, axes=tuple(source.axes[index] for index in kept), x=result.x[kept])
    radii = result.x[0]
    if reading.axisymmetric and result.axes[0] == "x" and radii.min() < -1e-6 * radii.max():
        raise InputError(
            f"{source.name}: with --axisymmetric x is the radius, but it runs from "
            f"{radii.min():.4g}. Leave out --axisymmetric, or put the axis at x = 0"
        )
    return result


def _frame_of(result: Result) -> Frame:
    return aligned(result.axes, "plane", (len(result.axes),), "")


def _as_thick_as(finest: Result, result: Result) -> Result:
    """Stretch a model that is one cell thick, as users often refine that thickness too."""
    if not (finest.blocks and result.blocks) or finest.axes != result.axes:
        return result
    x = result.x.copy()
    for axis in np.flatnonzero(is_one_cell_thick(finest) & is_one_cell_thick(result)):
        wanted = finest.x[axis]
        x[axis] = np.interp(x[axis], [x[axis].min(), x[axis].max()], [wanted.min(), wanted.max()])
    return replace(result, x=x)


def is_one_cell_thick(result: Result) -> Array:
    """Return for each axis whether the cells reach right through the body."""
    some = result.x[:, result.blocks[0].nodes[:100]]
    return np.asarray(np.ptp(some, axis=2).min(axis=1) > 0.999 * np.ptp(result.x, axis=1))


def _require_same_body(coarse: Level, fine: Level) -> None:
    first, second = coarse.result, fine.result
    problem = f"{first.name} and {second.name} are not meshes of the same body"
    if first.axes != second.axes:
        axes = " and along ".join(", ".join(each.axes) for each in (first, second))
        raise InputError(f"{problem}: they extend along {axes}")
    ends = np.array([np.percentile(each.x, [0, 100], axis=1) for each in (first, second)])
    spans = np.ptp(ends, axis=(0, 1))
    if first.blocks:
        # A straight edge cuts off a curved surface by a depth that goes as its length squared.
        diagonal = np.linalg.norm(np.ptp(next(batches(first)).x, axis=1), axis=0).mean()
        cut = (len(spans) > 1) * (diagonal / spans.max()) ** 2
        slack = _SAME_BODY * spans + cut * spans.max() / 2
        volumes = [level.volumes_and_centroids[0].sum() for level in (coarse, fine)]
        if abs(volumes[0] / volumes[1] - 1) > 3 * (_SAME_BODY + cut):
            raise InputError(
                f"{problem}: their volumes are {volumes[0]:.4g} and {volumes[1]:.4g}. Refine one "
                "model, with cells small enough to follow its shape"
            )
    else:  # the centres of cells stop short of the surface
        slack = np.array([np.diff(np.sort(row)).max() for row in first.x])
        slack = np.maximum(slack, spans / first.count ** (1 / len(spans)))
    for axis, (own, other), most in zip(first.axes, ends.transpose(2, 0, 1), slack, strict=True):
        if np.abs(own - other).max() > most:
            raise InputError(
                f"{problem}: {axis} runs from {own[0]:.4g} to {own[1]:.4g} in one, and from "
                f"{other[0]:.4g} to {other[1]:.4g} in the other. Refine one model"
            )

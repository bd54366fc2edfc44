"""The h of each result, and whether the results are levels of one refinement at all."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import TypeVar

import numpy as np
from scipy.spatial import cKDTree

from comparisons.results.placement import Placed
from comparisons.results.truth import Truth
from meshes.results.integration import batches
from problems.arrays import Array, Points
from problems.errors import InputError

# The least ratio of cell sizes. Below it, irregular meshes make the observed order meaningless.
LEAST_RATIO = 1.1
# One direction gives h if its ratio between levels exceeds the ratio of h to this power.
_ONE_SIDED = 1.2

_PlacedResult = TypeVar("_PlacedResult", bound=Placed)


@dataclass(frozen=True)
class Spacing:
    h: float
    # The mean width of the cells along each coordinate, and other such lengths, by description.
    widths: dict[str, float]


def ranked_levels(
    levels: Sequence[_PlacedResult], given_sizes: Sequence[float] | None
) -> tuple[list[_PlacedResult], list[float], str]:
    """Return the levels from coarse to fine, their h, and a remark if that is not the usual one."""
    sizes, remark = (
        (list(map(float, given_sizes)), "") if given_sizes is not None else _sizes_of(levels)
    )
    ranking = np.argsort(sizes)[::-1]
    ranked, sizes = [levels[index] for index in ranking], [sizes[index] for index in ranking]
    _require_levels(ranked, sizes)
    return ranked, sizes, remark


def _sizes_of(results: Sequence[Placed]) -> tuple[list[float], str]:
    """Return the h of each result, and a remark if that is not the edge of the average cell.

    If a strip is refined only along its length, the average cell shrinks by √2 for each halving,
    and a first-order solver would seem to be of the second. So the faster direction counts.
    """
    spacings = [_of_cells(each) if each.result.blocks else _of_points(each) for each in results]
    ranked = sorted(spacings, key=lambda spacing: -spacing.h)
    sizes = [spacing.h for spacing in spacings]
    if len(ranked) == 1 or not ranked[-2].h > ranked[-1].h > 0:
        return sizes, ""
    coarse, fine = ranked[-2:]
    shared = [name for name in fine.widths if all(each.widths.get(name) for each in spacings)]
    ratios = {name: coarse.widths[name] / fine.widths[name] for name in shared}
    fastest = max(ratios, key=ratios.__getitem__, default=None)
    if fastest is None or ratios[fastest] <= (coarse.h / fine.h) ** _ONE_SIDED:
        return sizes, ""
    remark = f"The levels are not refined alike in all directions, so h is {fastest}."
    return [spacing.widths[fastest] for spacing in spacings], remark


def _require_levels(results: Sequence[Placed], sizes: Sequence[float]) -> None:
    """Raise unless the results, coarse to fine, are one model at different sizes."""
    for first, second in combinations((each.result for each in results), 2):
        if np.array_equal(first.x, second.x) and np.array_equal(first.values, second.values):
            raise InputError(
                f"{first.name} and {second.name} hold the same result on the same mesh. Give each "
                "level once"
            )
    for (coarse, size), (fine, next_size) in pairwise(zip(results, sizes, strict=True)):
        pair = f"{coarse.result.name} and {fine.result.name}"
        if _kind(coarse) != _kind(fine):
            raise InputError(
                f"{pair} are not levels of one model: the first has {_kind(coarse)}, the second "
                f"{_kind(fine)}. Give levels of one kind"
            )
        if not size >= LEAST_RATIO * next_size > 0:
            raise InputError(
                f"{pair} have the same mesh size, or nearly (h = {size:.4g} and {next_size:.4g}), "
                "and so no order. Refine by a factor near 2. If the time step was refined, or "
                "these are the same probes in different meshes, give --sizes"
            )


def require_same_part(coarse: Placed, fine: Placed, truth: Truth) -> None:
    """Raise unless two levels cover the same part of the body. This catches a truncated file."""
    first, second = (each.frame.coordinates(each.result.x) for each in (coarse, fine))
    # An angle has no least or greatest value on a full circle.
    lengths = [name for name in truth.coordinates if name != "phi"]
    for name in (name for name in lengths if name in first and name in second):
        ends, next_ends = (np.percentile(each[name], [0, 100]) for each in (first, second))
        span = max(np.ptp(ends), np.ptp(next_ends))
        # Allow for a coarse mesh that cuts a curved surface, and for points at cell centres.
        slack = 0.2 * span if coarse.result.blocks else min(0.35 * span, _widest_gap(coarse, name))
        # Allow also for coordinates with six digits, and for a thin direction of the body.
        slack += 1e-6 * np.abs(ends).max() + 0.02 * truth.size
        if np.abs(ends - next_ends).max() > slack:
            raise InputError(
                f"{coarse.result.name} and {fine.result.name} cover different parts of the body: "
                f"{name} runs from {ends[0]:.4g} to {ends[1]:.4g} in one, and from "
                f"{next_ends[0]:.4g} to {next_ends[1]:.4g} in the other. Refine one model, and "
                "see that no file is cut short"
            )


def _widest_gap(table: Placed, name: str) -> float:
    """Return how far points, such as the centres of cells, may stop short of the surface."""
    x = np.unique(table.result.x, axis=1)
    along = np.diff(np.sort(table.frame.coordinates(x)[name])).max(initial=0)
    return float(max(along, _to_neighbours(x).max()))


def _kind(placed: Placed) -> str:
    result = placed.result
    if not result.blocks:
        return f"points in {', '.join(result.axes)}"
    values = "with a value each" if result.centred else f"of degree {result.degree}"
    return f"{result.blocks[0].kind.dimension}-D cells {values}"


def _of_cells(placed: Placed) -> Spacing:
    result = placed.result
    names = list(placed.frame.coordinates(result.x[:, :1]))
    widths = np.zeros(len(names))
    for batch in batches(result):
        directions = placed.frame.directions(batch.x.mean(axis=1))
        # Turning a regular simplex changes its extent, but not the spread of its nodes.
        spreads = np.einsum("adc,dnc->anc", directions, batch.x).std(axis=1)
        widths += spreads.sum(axis=1) / batch.kind.nodes[:, 0].std()
    h = placed.volumes_and_centroids[0].mean() ** (1 / result.blocks[0].kind.dimension)
    described = {
        f"the mean width of the cells along {name}": float(width / result.cells)
        for name, width in zip(names, widths, strict=True)
        if width > 1e-6 * widths.max()
    }
    return Spacing(float(h), described)


def _of_points(placed: Placed) -> Spacing:
    """Return the spacing that a regular grid of as many points would have in the same box."""
    points = np.unique(placed.result.x, axis=1)
    count = points.shape[1]
    if count == 1:
        return Spacing(np.nan, {})
    centred = points - points.mean(axis=1, keepdims=True)
    spreads, principal = np.linalg.eigh(centred @ centred.T)
    dimension = int((spreads > 1e-9 * spreads.max()).sum())
    extents = np.ptp(points, axis=1)
    if (extents > 1e-7 * extents.max()).sum() != dimension:  # a slanted line or plane
        extents = np.ptp(principal.T @ centred, axis=1)
    extents = np.sort(extents)[-dimension:]
    h = extents.prod() ** (1 / dimension) / (count ** (1 / dimension) - 1)

    along_axes = dict(zip(placed.result.axes, points, strict=True))
    if steps := _grid_steps(along_axes):
        return Spacing(float(np.prod(list(steps.values())) ** (1 / len(steps))), steps)
    if {"x", "y"} <= set(along_axes) and (steps := _grid_steps(_polar(along_axes))):
        return Spacing(float(h), steps)
    nearest = _to_neighbours(points)
    return Spacing(float(h), {"the mean distance between neighbours": float(nearest.mean())})


def _grid_steps(points: Points) -> dict[str, float]:
    """Return the mean step along each coordinate, if the points are a full grid in these."""
    rows = {name: np.sort(row) for name, row in points.items()}
    reach, count = max(np.abs(row).max() for row in rows.values()), len(next(iter(rows.values())))
    # Points on one grid line may differ by round-off, or by printing with six or four digits.
    for slack in (0, 1e-9, 2e-6, 2e-4):
        lines = {name: 1 + int((np.diff(row) > slack * reach).sum()) for name, row in rows.items()}
        if math.prod(lines.values()) == count:
            return {
                f"the spacing along {name}": float(np.ptp(rows[name]) / (number - 1))
                for name, number in lines.items()
                if number > 1
            }
    return {}


def _polar(points: Points) -> Points:
    """Replace x and y by the radius and the arc length."""
    others = {name: row for name, row in points.items() if name not in ("x", "y")}
    radius = np.hypot(points["x"], points["y"])
    # The angle wraps round at −1 rad, because no grid has a line there to be split in two.
    angle = (np.arctan2(points["y"], points["x"]) + 1) % (2 * np.pi)
    return {"the radius": radius, "the arc": angle * radius.max(), **others}


def _to_neighbours(points: Array) -> Array:
    """Return, for a sample of the points, the distance to the nearest other one."""
    some = points.T[:: 1 + points.shape[1] // 20_000]
    return np.asarray(cKDTree(points.T).query(some, k=2)[0][:, 1])

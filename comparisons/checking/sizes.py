"""The h of each result, and whether the results are levels of one refinement at all."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
from scipy.spatial import cKDTree

from comparisons.checking.placing import Placed
from comparisons.checking.truth import Truth
from meshes.results.integration import batches
from problems.arrays import Array
from problems.errors import InputError

# Between levels any closer than this, the order is mostly the scatter of the meshes.
_LEAST_RATIO = 1.1
# Refinement is one-sided if a direction shrinks by this power of what h does.
_ONE_SIDED = 1.2


@dataclass(frozen=True)
class Spacing:
    h: float
    # The mean width of the cells along each coordinate, and other such lengths, by description.
    widths: dict[str, float]


def sizes_of(results: Sequence[Placed]) -> tuple[list[float], str]:
    """The h of each, and a remark if that is not the edge of the average cell.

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


def require_levels(results: Sequence[Placed], sizes: Sequence[float], truth: Truth) -> None:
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
                f"{_kind(fine)}. Check them apart"
            )
        if not size >= _LEAST_RATIO * next_size > 0:
            raise InputError(
                f"{pair} have the same mesh size, or nearly (h = {size:.4g} and {next_size:.4g}), "
                "and so no order. Refine by a factor near 2, or give the time steps with --sizes"
            )
        for name, (low, high), (next_low, next_high) in _ranges(coarse, fine, truth):
            # Values at the centres of cells stop half a cell short of each end.
            slack = (0.2 if coarse.result.blocks else 0.35) * max(high - low, next_high - next_low)
            slack += 1e-6 * max(abs(low), abs(high)) + 0.02 * truth.size
            if max(abs(low - next_low), abs(high - next_high)) > slack:
                raise InputError(
                    f"{pair} cover different parts of the body: {name} runs from {low:.4g} to "
                    f"{high:.4g} in one, and from {next_low:.4g} to {next_high:.4g} in the other. "
                    "Refine one model"
                )


def _kind(placed: Placed) -> str:
    result = placed.result
    if not result.blocks:
        return f"points in {', '.join(result.axes)}"
    degree = min(block.kind.degree for block in result.blocks)
    values = "with a value each" if result.centred else f"of degree {degree}"
    return f"{result.blocks[0].kind.dimension}-D cells {values}"


def _ranges(coarse: Placed, fine: Placed, truth: Truth) -> list[tuple[str, Array, Array]]:
    """The least and the greatest of each coordinate. An angle has neither on a full circle."""
    first, second = (each.frame.coordinates(each.result.x) for each in (coarse, fine))
    return [
        (name, np.percentile(first[name], [0, 100]), np.percentile(second[name], [0, 100]))
        for name in truth.coordinates
        if name in first and name in second and name != "phi"
    ]


def _of_cells(placed: Placed) -> Spacing:
    result = placed.result
    names = list(placed.frame.coordinates(result.x[:, :1]))
    volume, widths = 0.0, np.zeros(len(names))
    for batch in batches(result):
        directions = placed.frame.directions(batch.x.mean(axis=2))
        volume += batch.weights.sum()
        widths += np.ptp(np.einsum("adc,dcn->acn", directions, batch.x), axis=2).sum(axis=1)
    h = (volume / result.cells) ** (1 / result.blocks[0].kind.dimension)
    described = {
        f"the mean width of the cells along {name}": float(width / result.cells)
        for name, width in zip(names, widths, strict=True)
        if width > 1e-6 * widths.max()
    }
    return Spacing(float(h), described)


def _of_points(placed: Placed) -> Spacing:
    """The spacing that a regular grid of as many points would have in the same box."""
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

    lines = {name: np.unique(row) for name, row in zip(placed.result.axes, points, strict=True)}
    if np.prod([float(len(line)) for line in lines.values()]) == count:
        steps = {name: np.diff(line).mean() for name, line in lines.items() if len(line) > 1}
        widths = {f"the spacing along {name}": float(step) for name, step in steps.items()}
        return Spacing(float(np.prod(list(steps.values())) ** (1 / len(steps))), widths)
    nearest = cKDTree(points.T).query(points.T[:: 1 + count // 20_000], k=2)[0][:, 1]
    return Spacing(float(h), {"the mean distance between neighbours": float(nearest.mean())})

"""A mesh study from whole fields: their rms error, mean, extremes and probes."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from comparisons.accuracy.uncertainty import error_band, summed_to_finest
from comparisons.commands.estimate.differences import Difference, difference_between, mean_and_rms
from comparisons.commands.estimate.levels import Level
from comparisons.commands.estimate.points import FieldConvergence, quantities_at_points
from comparisons.commands.estimate.probes import PlacedProbe
from comparisons.commands.estimate.quantities import FIELD, MeshSequence, MeshStudy
from meshes.results.corners import has_reentrant_corner
from meshes.results.interpolation import grid_lines
from problems.arrays import Array

# Where the heat flux is infinite, the largest changes fall at an order below 1. On meshes of a
# usual size the smooth part of the error adds to that, so an order below this is a sign of it.
_SINGULAR_ORDER = 1.4
# So is a change whose peak is this many times its rms, and becomes sharper with each level.
_SHARP_PEAK = 15


def study_of_fields(
    levels: Sequence[Level],
    given_sizes: Sequence[float],
    probes: Sequence[PlacedProbe],
    order: float | None,
    remark: str,
) -> MeshStudy:
    """Compare each level with the next. The quantities of the body come before the probes."""
    finest, sizes = levels[-1], np.array(given_sizes)
    counts = np.array([level.result.count for level in levels])
    expected = order or 1 + finest.result.degree
    # A coarse mesh may have only round values, so the most precise level gives the rounding.
    rounding = min(level.rounding for level in levels)
    differences = [difference_between(*pair) for pair in pairwise(levels)]
    mean, rms = mean_and_rms(finest)

    # By the triangle inequality, the sum of all further rms differences bounds the error.
    steps = np.array([each.rms for each in differences])
    noise, singularity = rounding, ""
    if all(each.rms <= max(each.interpolation_error, rounding) for each in differences[-2:]):
        noise = max(rounding, 1.01 * steps[-2:].sum())
    else:
        singularity = _singularity(levels, sizes, differences, expected)
    summed = rms + summed_to_finest(steps)
    band = error_band(sizes, summed, expected, noise, is_singular=bool(singularity))
    field = MeshSequence(FIELD, sizes, summed, band, is_norm=True)
    convergence = FieldConvergence(sizes, band, expected, rounding, bool(singularity))
    means, remark_on_means = _means(levels, mean, differences)
    quantities = [field, convergence.of_scalar("mean", means)]
    quantities += quantities_at_points(levels, probes, convergence)

    files = [level.result.name for level in levels]
    table = pd.DataFrame(
        {"file": files, "h": sizes, "cells": counts, "rms_change": [np.nan, *steps]}
    )
    dimension = np.log(counts[-1] / counts[-2]) / np.log(sizes[-2] / sizes[-1])
    remarks = filter(None, (remark, singularity, remark_on_means))
    return MeshStudy(table, quantities, dimension, tuple(remarks))


def _singularity(
    levels: Sequence[Level], sizes: Array, differences: Sequence[Difference], expected: float
) -> str:
    """Return a remark if the field is probably singular somewhere, and otherwise nothing."""
    consequence = "The error then scatters from mesh to mesh, so the bands take the factor 3."
    if has_reentrant_corner(levels[0].result):
        return f"The body has a re-entrant corner. {consequence}"
    peaks, steps = np.array([(each.peak, each.rms) for each in differences]).T
    order = error_band(sizes, summed_to_finest(peaks), expected).order
    is_sharp = peaks[-1] / steps[-1] > max(_SHARP_PEAK, peaks[0] / steps[0])
    if order >= _SINGULAR_ORDER * min(expected / 2, 1) and not is_sharp:
        return ""
    return f"The largest changes shrink slowly, as at a corner between materials. {consequence}"


def _means(
    levels: Sequence[Level], finest_mean: float, differences: Sequence[Difference]
) -> tuple[Array, str]:
    """Return the mean on each level, and a remark if it is not the body's."""
    if levels[-1].result.interpolated:
        # Each mesh's own mean would also change with the way that it cuts a curved surface.
        return finest_mean + summed_to_finest([each.mean for each in differences]), ""
    if levels[-1].result.blocks:
        return np.array([mean_and_rms(level)[0] for level in levels]), ""
    if all(grid_lines(level.sites) for level in levels):
        return _grid_means(levels), ""
    remark = "The points are no grid, so the mean is theirs and not the body's."
    return np.array([level.result.values.mean() for level in levels]), remark


def _grid_means(levels: Sequence[Level]) -> Array:
    """Return the means of tables on grids, with each point weighted by the volume nearest to it."""
    spans = np.array([np.ptp(level.sites, axis=1) for level in levels])
    # Nodes reach the surface on every level. The centres of cells stop half a cell short of it.
    are_centres = np.ptp(spans, axis=0) > 1e-5 * spans[-1]
    means = []
    for level in levels:
        weights = level.radial_weight(level.sites)
        lines = grid_lines(level.sites) or []
        for row, line, is_centred in zip(level.sites, lines, are_centres, strict=True):
            widths = np.gradient(line)
            widths[[0, -1]] /= 1 if is_centred else 2
            weights = weights * np.interp(row, line, widths)
        means.append(np.average(level.result.values, weights=weights))
    return np.array(means)

"""A mesh study from whole fields: their rms error, mean, extremes and probes."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from comparisons.commands.estimate.differences import difference_between, mean_and_rms
from comparisons.commands.estimate.levels import Level
from comparisons.commands.estimate.quantities import FIELD, MeshStudy, Quantity
from meshes.results.interpolation.scattered import grid_lines
from problems.arrays import Array


def study_of_fields(
    levels: Sequence[Level],
    sizes: Array,
    probes: dict[str, Array],
    order: float | None,
    remark: str,
) -> MeshStudy:
    """Compare each level with the next. `probes` holds each probe's values on the levels."""
    finest = levels[-1]
    counts = np.array([level.result.count for level in levels])
    expected = order or 1 + finest.result.degree
    # The values of a coarse mesh may be round by nature.
    rounding = min(level.rounding for level in levels)
    differences = [difference_between(*pair) for pair in pairwise(levels)]
    mean, rms = mean_and_rms(finest)

    # Laid end to end, the rms differences make a sequence whose remaining change bounds the error.
    steps = np.array([each.rms for each in differences])
    noise = rounding
    if all(each.rms <= max(each.interpolation_error, rounding) for each in differences[-2:]):
        noise = max(rounding, 1.01 * steps[-2:].sum())
    field = Quantity(FIELD, sizes, rms + _summed_to_finest(steps), expected, noise, is_norm=True)

    remarks = [remark] if remark else []
    if finest.result.interpolated:
        # Each mesh's own mean would also change with the way that it cuts a curved surface.
        means = mean + _summed_to_finest(np.array([each.mean for each in differences]))
    elif finest.result.blocks:
        means = np.array([mean_and_rms(level)[0] for level in levels])
    elif all(grid_lines(level.sites) for level in levels):
        means = _grid_means(levels)
    else:
        means = np.array([level.result.values.mean() for level in levels])
        remarks.append("The points are no grid, so the mean is theirs and not the body's.")
    scalars = {
        "mean": means,
        "max": np.array([level.result.values.max() for level in levels]),
        "min": np.array([level.result.values.min() for level in levels]),
        **probes,
    }
    quantities = [Quantity(name, sizes, row, expected, rounding) for name, row in scalars.items()]

    files = [level.result.name for level in levels]
    table = pd.DataFrame(
        {"file": files, "h": sizes, "cells": counts, "rms_change": [np.nan, *steps]}
    )
    dimension = np.log(counts[-1] / counts[-2]) / np.log(sizes[-2] / sizes[-1])
    return MeshStudy(table, [field, *quantities], dimension, tuple(remarks))


def _summed_to_finest(steps: Array) -> Array:
    return np.append(np.cumsum(steps[::-1])[::-1], 0.0)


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

"""Evaluation at many points in bounded memory."""

from collections.abc import Callable

import numpy as np

from problems.arrays import Array
from problems.progress import report_progress, watched_by


def in_batches(function: Callable[..., Array], *coordinates: Array, size: int = 4096) -> Array:
    """Call `function` on slices of the coordinates, and join the results along their last axis."""
    starts = range(0, max(len(coordinates[0]), 1), size)
    parts = []
    for start in starts:
        with watched_by(None):  # only the outermost loop reports its progress
            parts.append(function(*(values[start : start + size] for values in coordinates)))
        report_progress(len(parts), len(starts))
    return np.concatenate(parts, axis=-1)

"""The difference between the fields of two levels, over the part of the body that both cover."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from comparisons.commands.estimate.levels import Level
from comparisons.results.errors import rms
from meshes.results.integration import batches
from meshes.results.interpolation import interpolate_in_cells, interpolate_scattered
from problems.arrays import Array
from problems.errors import InputError

# Beyond so many quadrature points, each cell gives only some of its own, drawn at random.
_MOST_POINTS = 100_000
# A point is in a cell if it is outside by less than this share of it, as rounding may put it.
_ON_A_FACE = 1e-4
# The peak of a difference is its norm of this power.
_PEAK_NORM = 16


@dataclass(frozen=True)
class Difference:
    """The coarser field less the finer one."""

    rms: float
    mean: float
    peak: float  # nearly the largest difference, but less dependent on where it was sampled
    interpolation_error: float  # the rms that interpolation alone may account for


def difference_between(coarse: Level, fine: Level) -> Difference:
    if not fine.result.interpolated:
        # Values at the coarser sites come from the finer ones, which are the closer together.
        values, errors = interpolate_scattered(fine.sites, fine.result.values, coarse.sites)
        weights = _site_weights(coarse)
        return _difference(coarse.result.values - values, weights, rms(errors, weights))

    x, weights, values = _quadrature(fine)
    coarse_values, excess = interpolate_in_cells(coarse.result, x)
    shared = excess < _ON_A_FACE
    if weights[shared].sum() < weights.sum() / 2:
        raise InputError(
            f"{coarse.result.name} and {fine.result.name} are not meshes of the same body: less "
            "than half of the second lies in the first. Refine one model"
        )
    return _difference((coarse_values - values)[shared], weights[shared])


def _difference(change: Array, weights: Array, interpolation_error: float = 0.0) -> Difference:
    largest = np.abs(change).max() or 1.0
    peak = largest * np.average((change / largest) ** _PEAK_NORM, weights=weights) ** (
        1 / _PEAK_NORM
    )
    mean = float(np.average(change, weights=weights))
    return Difference(rms(change, weights), mean, float(peak), interpolation_error)


def difference_at_sites(coarse: Level, fine: Level) -> Array:
    """Return the coarser field less the finer one, where the finer has its values."""
    if fine.result.interpolated:
        return coarse.values_at(fine.sites) - fine.result.values
    change = coarse.result.values - fine.values_at(coarse.sites)
    return np.asarray(change[cKDTree(coarse.sites.T).query(fine.sites.T)[1]])


def mean_and_rms(level: Level) -> tuple[float, float]:
    """Return the mean of the field over the level's own body, and its root mean square."""
    if not level.result.interpolated:
        values, weights = level.result.values, _site_weights(level)
        return float(np.average(values, weights=weights)), rms(values, weights)
    sums, signs = np.zeros(3), _signs(level)
    for batch in batches(level.result):
        values = batch.interpolate(level.result.values[batch.nodes]).ravel()
        radii = level.radial_weight(batch.points.reshape(len(batch.x), -1))
        own, signs = np.split(signs, [batch.nodes.shape[1]])
        weights = (batch.weights * own).ravel() * radii
        sums += weights.sum(), weights @ values, weights @ values**2
    return float(sums[1] / sums[0]), float(np.sqrt(sums[2] / sums[0]))


def _quadrature(level: Level) -> tuple[Array, Array, Array]:
    """Return positions in every cell, their weights, and the field there."""
    result, random, parts = level.result, np.random.default_rng(0), []
    most = max(_MOST_POINTS // len(_signs(level)), 1)
    for batch in batches(result):
        x, weights = batch.points, batch.weights
        values = batch.interpolate(result.values[batch.nodes])
        if len(weights) > most:
            rule = batch.kind.quadrature[1]
            chances = rule / rule.sum()
            cells = np.arange(weights.shape[1])
            drawn = random.choice(len(rule), (most, len(cells)), p=chances)
            x, values = x[:, drawn, cells], values[drawn, cells]
            weights = weights[drawn, cells] / (most * chances[drawn])
        parts.append((x.reshape(len(x), -1), weights.ravel(), values.ravel()))
    x, weights, values = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
    return x, weights * level.radial_weight(x), values


def _signs(level: Level) -> Array:
    """Return -1 for each part of a concave cell that is to be taken away, and 1 for all others."""
    split = level.result.split
    return np.ones(level.result.cells) if split is None else split.signs


def _site_weights(level: Level) -> Array:
    volumes, sites = level.volumes_and_centroids
    return volumes * level.radial_weight(sites) if level.result.blocks else volumes

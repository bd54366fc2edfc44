"""The extremes and the probes, whose bands rest on the changes of the field around them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from comparisons.accuracy.uncertainty import Band, band_at_point, error_band
from comparisons.commands.estimate.levels import Level
from comparisons.commands.estimate.probes import PlacedProbe
from comparisons.commands.estimate.quantities import MeshSequence
from problems.arrays import Array


@dataclass(frozen=True)
class FieldConvergence:
    """What the whole field says about the convergence of each of its values."""

    sizes: Array
    band: Band
    expected_order: float
    rounding: float
    is_singular: bool

    def of_scalar(self, name: str, values: Array) -> MeshSequence:
        order = self.expected_order
        if self.is_singular:
            # The error at a corner spreads through the body, so no value converges faster for long.
            order = float(np.fmin(order, self.band.trusted_order))
        band = error_band(self.sizes, values, order, self.rounding, is_singular=self.is_singular)
        return MeshSequence(name, self.sizes, values, band)

    def of_point(self, name: str, values: Array, *, may_narrow: bool) -> MeshSequence:
        """`values` has a row for each level: the value at the point, and then those near it."""
        own = self.of_scalar(name, values[:, 0])
        band = band_at_point(own.band, self.band, self.sizes, values, self.rounding)
        is_taken = may_narrow or band.uncertainty > own.band.uncertainty
        return replace(own, band=band) if is_taken else own


def quantities_at_points(
    levels: Sequence[Level], probes: Sequence[PlacedProbe], field: FieldConvergence
) -> Iterator[MeshSequence]:
    """Yield the max, the min, and each probe."""
    result = levels[-1].result
    extremes = levels[-1].sites[:, [result.values.argmax(), result.values.argmin()]]
    x = np.column_stack([extremes, *(probe.x for probe in probes)])
    nearby = _values_near(levels, x)

    # An extreme can lie between the sites, which is a further error unless the cells are linear.
    is_linear = result.interpolated and result.degree == 1
    # The centres of cells approach a surface at first order, which two levels cannot show.
    is_slow = not result.interpolated and len(levels) == 2
    of_extremes = replace(field, expected_order=min(field.expected_order, 1)) if is_slow else field
    for name, extreme, near in zip(("max", "min"), (np.max, np.min), nearby[:2], strict=True):
        near[:, 0] = [extreme(level.result.values) for level in levels]
        yield of_extremes.of_point(name, near, may_narrow=is_linear)

    for probe, near, is_site in zip(
        probes, nearby[2:], _are_common_sites(levels, x[:, 2:]), strict=True
    ):
        # In a smooth field, a value that no level has to interpolate does not scatter.
        if is_site and not field.is_singular:
            quantity = field.of_scalar(probe.name, near[:, 0])
        else:
            quantity = field.of_point(probe.name, near, may_narrow=result.interpolated)
        yield replace(quantity, place=probe.place)


def _values_near(levels: Sequence[Level], x: Array) -> Array:
    """Return the field as (point, level, place): at each point, and then at some places near it.

    These are the finest level's nearest sites, as many as a cell has nodes. A node is moved halfway
    to the middle of a cell, where its level has to interpolate too, and no contact makes a jump.
    """
    finest = levels[-1]
    sites, result = finest.sites, finest.result
    count = result.blocks[0].kind.size if result.interpolated else 2 ** len(x)
    ranks = range(1, 1 + min(count, sites.shape[1]))
    near = sites[:, cKDTree(sites.T, balanced_tree=False).query(x.T, ranks)[1]]
    if result.interpolated:
        centroids = finest.volumes_and_centroids[1]
        cells = cKDTree(centroids.T, balanced_tree=False).query(np.moveaxis(near, 0, -1))[1]
        near = (near + centroids[:, cells]) / 2
    places = np.concatenate([x[..., None], near], axis=2)
    values = [level.values_at(places.reshape(len(x), -1)) for level in levels]
    return np.reshape(values, (len(levels), *places.shape[1:])).swapaxes(0, 1)


def _are_common_sites(levels: Sequence[Level], x: Array) -> Array:
    """Return for each point whether every level has a value there, and so need not interpolate."""
    distances = [cKDTree(each.sites.T, balanced_tree=False).query(x.T)[0] for each in levels]
    return np.asarray(np.max(distances, axis=0) <= 1e-6 * np.ptp(levels[-1].sites, axis=1).max())

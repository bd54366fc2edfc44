"""The norms of one result's error, and the error below which its digits say nothing."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analytic.values import Values
from comparisons.accuracy.error_fits import Polynomials
from comparisons.accuracy.frames import Frame
from comparisons.accuracy.measured import Measured, unit_of
from comparisons.accuracy.norms import Exact, Norms, Region, Sample
from comparisons.results.placement import Placed
from comparisons.results.truth import Truth
from meshes.results.integration import batches
from meshes.results.precision import Precision
from problems.arrays import Array
from problems.errors import InputError, UnsolvedError
from problems.geometry import volume_weight

_POINTS_AT_ONCE = 100_000
_PROBES = 500
# Threads that measure the samples. The one that makes the samples cannot keep more than two busy.
_THREADS = 2


def measure_error(
    placed: Placed, truth: Truth, time: float, polynomials: Polynomials | None
) -> Measured:
    """Return the norms of a result's error, with its fit by the polynomials if there are any."""
    if not np.isfinite(placed.result.values).all():
        return Measured(Norms.undefined(), Norms.undefined(), unit_of(truth.kirchhoff), np.nan)
    exact, bands = finite_reference(truth, placed.frame), truth.kirchhoff
    is_large = placed.result.count > _POINTS_AT_ONCE
    threads = _THREADS if is_large and truth.is_thread_safe else 1
    clear = _clear_of_jumps(placed, truth)
    with np.errstate(over="ignore", invalid="ignore"):  # a solver that blew up gets its verdict
        values = placed.result.values if bands is None else bands.integral(placed.result.values)
        samples = _samples(placed, values, truth, time)
        found = Measured.of(samples, exact, bands, polynomials, clear, threads)
        last_digit, extra_round_off = _rounding(placed, truth, time)
    norms = found.norms if placed.result.interpolated else replace(found.norms, l2=np.nan)
    judged = replace(found.judged, floor=found.judged.floor + last_digit)
    return Measured(norms, judged, found.unit, extra_round_off)


def finite_reference(truth: Truth, frame: Frame) -> Exact:
    """Return the reference with a guard: if it has no answer, that must not fail the solver."""
    exact = truth.exact(frame)

    def finite(x: Array, time: float) -> Values:
        if x.shape[1] == 0:  # a reference need not accept an empty array
            return Values(np.zeros(0), gradient=x)
        values = exact(x, time)
        if not np.isfinite(values.temperature).all():
            raise UnsolvedError(f"{truth.name} gives no finite temperature at some of the points")
        return values

    return finite


def probes(placed: Placed, truth: Truth, time: float) -> tuple[Array, Array]:
    """Return a few hundred of the result's sites that count in the norms, and its values there."""
    counted = np.flatnonzero(truth.counts(placed.frame, placed.sites, time))
    chosen = np.random.default_rng(0).choice(counted, min(len(counted), _PROBES), replace=False)
    return placed.sites[:, chosen], placed.result.values[chosen]


def weighted_points(
    placed: Placed, truth: Truth, time: float, most: int
) -> tuple[Array, Array, Array]:
    """Return at most so many of the norms' positions, their weights, and the judged values."""
    values, bands = placed.result.values, truth.kirchhoff
    samples = _samples(placed, values if bands is None else bands.integral(values), truth, time)
    parts = (thinned(np.vstack([part.points, part.values]), part.weights, most) for part in samples)
    columns, weights = zip(*parts, strict=True)
    rows, kept_weights = thinned(np.hstack(columns), np.concatenate(weights), most)
    return rows[:-1], kept_weights, rows[-1]


def error_in_cut_cells(placed: Placed, truth: Truth, time: float) -> float:
    """Return the L² error in the cells that reach into a part of the body that norms leave out."""
    result, exact, squared = placed.result, finite_reference(truth, placed.frame), 0.0
    for batch in batches(result) if result.interpolated else ():
        # A little inside each node: a cell that only touches that part is not cut by it.
        inside = 0.99 * batch.x + 0.01 * batch.x.mean(axis=1, keepdims=True)
        counted = truth.counts(placed.frame, inside.reshape(len(inside), -1), time)
        is_cut = ~counted.reshape(batch.nodes.shape).all(axis=0)
        points = batch.points[..., is_cut].reshape(len(batch.x), -1)
        counted = truth.counts(placed.frame, points, time)
        values = batch.interpolate(result.values[batch.nodes[:, is_cut]]).ravel()[counted]
        weights = _weighted(batch.weights[:, is_cut], points, placed)
        squared += weights[counted] @ (values - exact(points[:, counted], time).temperature) ** 2
    return float(np.sqrt(squared))


def _clear_of_jumps(placed: Placed, truth: Truth) -> Region | None:
    """Return where a tolerance holds point by point, or None if it does so everywhere."""
    if truth.setup is None or truth.setup.case.clear_of_jumps is None:
        return None
    problem, is_clear = truth.setup.problem, truth.setup.case.clear_of_jumps

    def clear(x: Array) -> Array:
        return is_clear(problem, placed.frame.coordinates(x))

    # If all the points lie beside a jump, then that is where the user wants them judged.
    return clear if clear(placed.sites).any() else None


def _samples(placed: Placed, values: Array, truth: Truth, time: float) -> Iterator[Sample]:
    """Yield the cells, then the nodes. They come apart so that no node is evaluated twice."""
    result, sites = placed.result, placed.sites
    nowhere, nothing = sites[:, :0], values[:0]

    def counts(x: Array) -> Array:
        return truth.counts(placed.frame, x, time)

    if not counts(sites).any():
        raise InputError(
            f"{result.name}: all its points are too near a singularity of {truth.name} to count. "
            "Model more of the body"
        )
    for batch in batches(result) if result.interpolated else ():
        nodal, points = values[batch.nodes], batch.points.reshape(len(sites), -1)
        weights = _weighted(batch.weights, points, placed)
        is_slice = batch.kind.dimension < len(sites)
        gradient = None if is_slice else batch.gradient(nodal).reshape(points.shape)
        inside = batch.interpolate(nodal).ravel()
        yield Sample(time, points, weights, inside, gradient, nowhere, nothing).where(counts)

    for start in range(0, len(values), _POINTS_AT_ONCE):
        x, part = sites[:, start : start + _POINTS_AT_ONCE], values[start : start + _POINTS_AT_ONCE]
        if result.interpolated:
            yield Sample(time, nowhere, nothing, nothing, nowhere, x, part).where(counts)
        else:
            yield Sample(time, x, np.ones_like(part), part, None, x, part).where(counts)


def _weighted(weights: Array, points: Array, placed: Placed) -> Array:
    """Return the weights of cells in one row, times any axisymmetric or spherical weight."""
    return weights.ravel() * np.abs(volume_weight(placed.frame.geometry, points))


def thinned(x: Array, weights: Array, most: int) -> tuple[Array, Array]:
    """Pick points at random, one from each of `most` runs of equal weight."""
    if len(weights) <= most:
        return x, weights
    share = weights.sum() / most
    marks = share * (np.arange(most) + np.random.default_rng(0).random(most))
    return x[:, np.searchsorted(np.cumsum(weights)[:-1], marks)], np.full(most, share)


def _rounding(placed: Placed, truth: Truth, time: float) -> tuple[float, float]:
    """Return the rms step of the values' last digit, and the extra round-off of `Measured`."""
    source, exact = placed.source, truth.exact(placed.frame)
    written_x, written_values = source.as_written
    x, values = probes(placed, truth, time)
    slope = 1 if truth.kirchhoff is None else truth.kirchhoff.at(values)
    precision = Precision.of(written_values)
    extra = rms(slope * values) * np.finfo(float).eps * _condition_number(placed)

    reference, reach = exact(x, time), np.abs(written_x).max()
    if reference.gradient is not None and reach > 0:
        # One format writes both, so coordinates with fewer digits than the values are merely round.
        relative_step = Precision.of(written_x).at_least(precision).steps(reach) / reach
        step = relative_step * np.abs(placed.result.x).max()
        moved = slope * step * np.linalg.norm(reference.gradient, axis=0)
        extra += rms(np.nan_to_num(moved, posinf=0))
    if 0 < source.time_rounding < time < np.inf:
        earlier = exact(x, time - source.time_rounding)
        extra += rms(slope * (reference.temperature - earlier.temperature))
    return rms(slope * precision.steps(values)), extra


def _condition_number(placed: Placed) -> float:
    """Estimate that of a conduction matrix: the square of the number of unknowns along a side."""
    result = placed.result
    extents = np.ptp(result.x, axis=1)
    dimension = max(int((extents > 1e-7 * extents.max()).sum()), 1)
    return float(len(result.values) ** (2 / dimension))


def rms(values: Array, weights: Array | None = None) -> float:
    return float(np.sqrt(np.average(values**2, weights=weights)))

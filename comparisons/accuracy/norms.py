"""Norms of the difference between a discrete field and an exact one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from inspect import signature

import numpy as np

from analytic.values import Values
from comparisons.accuracy.error_fits import Moments, Polynomials
from comparisons.accuracy.frames import Frame
from problems.arrays import Array
from problems.bands import Bands
from problems.problem import Problem

# The truth at positions x, of shape (dimension, n), and one time. Its gradient is along x, y, z.
Exact = Callable[[Array, float], Values]
# Tells which of the positions x lie in some part of the body.
Region = Callable[[Array], Array]


@dataclass(frozen=True)
class Sample:
    """A discrete field, or a part of one, at quadrature points and at its nodes."""

    time: float
    points: Array  # (dimension, n)
    weights: Array  # (n,), with any axisymmetric or spherical weight in them
    values: Array
    gradient: Array | None  # (dimension, n)
    nodes: Array
    nodal_values: Array

    def where(self, keep: Region) -> "Sample":
        """Return the part of the sample at the positions for which `keep` is true."""
        points, nodes = keep(self.points), keep(self.nodes)
        if points.all() and nodes.all():
            return self
        return Sample(
            self.time,
            self.points[:, points],
            self.weights[points],
            self.values[points],
            None if self.gradient is None else self.gradient[:, points],
            self.nodes[:, nodes],
            self.nodal_values[nodes],
        )

    def in_temperature(self, conductivity: Bands) -> "Sample":
        """Convert a sample of the Kirchhoff variable to temperature."""
        values = conductivity.temperature(self.values)
        return replace(
            self,
            values=values,
            gradient=None if self.gradient is None else self.gradient / conductivity.at(values),
            nodal_values=conductivity.temperature(self.nodal_values),
        )


@dataclass(frozen=True)
class Norms:
    l2: float
    rms: float  # l2 over the root of the volume
    h1: float  # the L² norm of the error of the gradient; NaN if either side has none
    max: float  # over the nodes
    largest: float  # over the nodes and the quadrature points, apart from those beside a jump
    extremes: tuple[float, float]  # the lowest and the highest true value
    spread: float  # the standard deviation of the true value over the body
    floor: float  # an rms error below this is round-off, or the reference's own
    mean: float  # of the field itself
    nodal_rms: float  # over the nodes, all with the same weight
    field: Moments | None  # the error itself, if there were polynomials to fit it by

    @classmethod
    def undefined(cls) -> "Norms":
        """Return the norms of a field with a value that is no number."""
        nan = np.nan
        return cls(nan, nan, nan, nan, nan, (nan, nan), nan, nan, nan, nan, field=None)

    @classmethod
    def pooled(cls, times: Sequence["Norms"]) -> "Norms":
        """Combine the norms at several times: as root mean squares, or by the greatest."""

        def over_times(name: str) -> Array:
            return np.array([getattr(norms, name) for norms in times])

        fields = [norms.field for norms in times if norms.field]
        with np.errstate(over="ignore"):
            squared = ("l2", "rms", "h1", "spread", "floor", "nodal_rms")
            pooled = {name: float(np.sqrt(np.mean(over_times(name) ** 2))) for name in squared}
        pooled |= {name: float(over_times(name).max()) for name in ("max", "largest")}
        mean = float(over_times("mean").mean())
        extremes = over_times("extremes").min(), over_times("extremes").max()
        field = Moments.pooled(fields) if fields else None
        return cls(**pooled, extremes=extremes, mean=mean, field=field)


@dataclass(frozen=True)
class ErrorSums:
    """The integrals and the peaks that make up the norms. Those of several samples add up."""

    integrals: Array  # of 1, of the squared error, gradient error and estimate, and of the field
    truth: Array  # the integrals of the true value and of its square
    nodal: Array  # the number of nodes, and the sum of their squared errors
    peaks: Array  # of the error at the nodes and clear of jumps, of the truth and of its negative
    field: Moments | None

    @classmethod
    def of(
        cls,
        sample: Sample,
        truth: Values,
        at_nodes: Values,
        polynomials: Polynomials | None,
        clear_of_jumps: Region | None,
    ) -> "ErrorSums":
        weights, error = sample.weights, sample.values - truth.temperature
        nodal_error = sample.nodal_values - at_nodes.temperature
        if sample.gradient is None or truth.gradient is None:
            gradient_error = np.full_like(error, np.nan)
        else:
            gradient_error = sample.gradient - truth.gradient
        estimate = np.zeros_like(error) if truth.error_estimate is None else truth.error_estimate
        squares = [(part**2 @ weights).sum() for part in (error, gradient_error, estimate)]
        clear = np.append(nodal_error, error)
        if clear_of_jumps is not None:
            clear = clear[clear_of_jumps(np.hstack([sample.nodes, sample.points]))]
        peaks = [np.abs(part).max(initial=0) for part in (nodal_error, clear)]
        peaks += [(sign * truth.temperature).max(initial=-np.inf) for sign in (1, -1)]

        field = None if polynomials is None else Moments(polynomials, len(nodal_error))
        if field is not None:
            field.add(sample.points, sample.time, weights, error)
        return cls(
            np.array([weights.sum(), *squares, sample.values @ weights]),
            np.array([truth.temperature, truth.temperature**2]) @ weights,
            np.array([len(nodal_error), nodal_error @ nodal_error]),
            np.array(peaks),
            field,
        )

    def __add__(self, other: "ErrorSums") -> "ErrorSums":
        return ErrorSums(
            self.integrals + other.integrals,
            self.truth + other.truth,
            self.nodal + other.nodal,
            np.maximum(self.peaks, other.peaks),  # unlike max(), this lets a NaN reach the verdict
            self.field and other.field and Moments.pooled([self.field, other.field]),
        )

    def norms(self) -> Norms:
        volume, squared_error, squared_gradient_error, squared_estimate, total = self.integrals
        nodes, squared_nodal_error = self.nodal
        mean_truth, mean_square = self.truth / volume
        return Norms(
            l2=float(np.sqrt(squared_error)),
            rms=float(np.sqrt(squared_error / volume)),
            h1=float(np.sqrt(squared_gradient_error)),
            max=float(self.peaks[0]),
            largest=float(self.peaks[1]),
            extremes=(-self.peaks[3], self.peaks[2]),
            spread=float(np.sqrt(max(mean_square - mean_truth**2, 0))),
            floor=error_floor(np.sqrt(squared_estimate / volume), self.peaks[2:].max()),
            mean=float(total / volume),
            nodal_rms=float(np.sqrt(squared_nodal_error / max(nodes, 1))),
            field=self.field,
        )


def error_floor(estimate: float, peak: float) -> float:
    """Return the error that the reference's own estimate, with a margin, and round-off explain."""
    return float(3 * estimate + 1e-12 * peak)


def gradient_request(method: Callable[..., Values]) -> dict[str, bool]:
    """Return the argument that asks a method for its gradient, if it takes one."""
    return {"gradient": True} if "gradient" in signature(method).parameters else {}


def exact_in(frame: Frame, problem: Problem, reference: Callable[..., Values]) -> Exact:
    """Return the reference as it is seen from a model that lies in `frame`.

    Cells can cut across a curved surface. At a point outside the body the reference is continued
    in a straight line from the surface, which errs by the square of the distance.
    """
    options = gradient_request(reference)

    def exact(x: Array, time: float) -> Values:
        points = frame.coordinates(x)
        inside = problem.nearest_inside(points)
        when = {"t": np.full(x.shape[1], float(time))} if "t" in problem.coordinates else {}
        values = reference(problem, **inside, **when, **options)
        if values.gradient is None:
            return values
        temperature = values.temperature
        for slope, name in zip(values.gradient, points, strict=True):
            beyond = (points[name] - inside[name]) * (inside["r"] if name == "phi" else 1)
            # A rounded node can lie just outside a singular corner, which has no slope to follow.
            temperature = temperature + np.where(np.isfinite(slope), slope, 0) * beyond
        gradient = np.einsum("cn,cdn->dn", values.gradient, frame.directions(x))
        return Values(temperature, values.error_estimate, gradient)

    return exact

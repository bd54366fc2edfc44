"""What results are compared with: a case's solution, or a formula."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol

import numpy as np

from analytic.values import Values
from comparisons.accuracy.frames import Frame, aligned
from comparisons.accuracy.norms import Exact, exact_in, gradient_request
from comparisons.accuracy.orders import Discretisation, Orders
from comparisons.studies.case import Method, Setup
from comparisons.studies.estimates import with_mesh_error
from meshes.results.snapshot import AXES
from problems.arrays import Array
from problems.bands import Bands
from problems.errors import InputError
from problems.formulas import Formula, evaluate_together, parse_formula
from problems.problem import Problem


class Truth(Protocol):
    name: str
    setup: Setup | None  # the case and its data, unless this is a formula
    frames: tuple[Frame, ...]
    coordinates: tuple[str, ...]  # those in space that the temperature depends on
    transient: bool
    kirchhoff: Bands | None
    size: float
    body: str
    is_slow: bool  # whether solving again with other data takes seconds
    is_thread_safe: bool

    def exact(self, frame: Frame) -> Exact: ...

    def orders(self, discretisation: Discretisation) -> Orders: ...

    def beyond(self, frame: Frame, x: Array) -> Array:
        """Return, for each position, the vector by which it lies outside the body."""

    def counts(self, frame: Frame, x: Array, time: float) -> Array:
        """Return which of the positions count in a norm."""

    def require_time(self, time: float) -> None: ...

    def expect_times(self, times: Sequence[float]) -> None:
        """Tell a reference that steps through time all the times that it will be asked for."""


class CaseTruth:
    """The solution of a case with one set of data."""

    def __init__(self, setup: Setup) -> None:
        case, problem = self._case, self._problem = setup.case, setup.problem
        self.setup: Setup | None = setup
        self.name = f"{case.name} ({case.truth.name})"
        self.frames = case.frames(problem)
        self.coordinates = tuple(name for name in problem.coordinates if name != "t")
        self.transient = "t" in problem.coordinates
        self.kirchhoff = None if case.kirchhoff is None else case.kirchhoff(problem)
        self.size = problem.length_scale
        self.body = problem.describe_body()
        method = case.truth
        self.is_slow = method.is_slow or bool(method.levels)
        self.is_thread_safe = False  # a case may be the user's own code
        self._reference = partial(_converged, method) if method.levels else method.function

    def exact(self, frame: Frame) -> Exact:
        return exact_in(frame, self._problem, self._reference)

    def orders(self, discretisation: Discretisation) -> Orders:
        return self._case.orders_for(self._problem, discretisation)

    def beyond(self, frame: Frame, x: Array) -> Array:
        points = frame.coordinates(x)
        inside = self._problem.nearest_in_model(points)
        along = [
            (points[name] - inside[name]) * (inside["r"] if name == "phi" else 1) for name in points
        ]
        return np.einsum("cn,cdn->dn", along, frame.directions(x))

    def counts(self, frame: Frame, x: Array, time: float) -> Array:
        if self._case.in_norms is None:
            return np.full(x.shape[1], True)
        when = {"t": np.full(x.shape[1], float(time))} if self.transient else {}
        return self._case.in_norms(self._problem, {**frame.coordinates(x), **when})

    def require_time(self, time: float) -> None:
        if self.transient:
            self._problem.require_model_time(time)

    def expect_times(self, times: Sequence[float]) -> None:
        if self.setup and self._case.truth.level_pairs:
            aimed_at = {target.quantity.time for target in self.setup.targets}
            wanted = aimed_at if aimed_at >= set(times) else times
            self._reference = partial(self._case.truth.function, more_times=tuple(wanted))


def _converged(method: Method, problem: Problem, **points: Array) -> Values:
    """Solve a level beyond the default, with the change from the default as the error estimate."""
    function = partial(method.function, **gradient_request(method.function))
    return with_mesh_error(
        replace(method, function=function), problem, points, method.levels[-1] + 1
    )


@dataclass
class FormulaTruth:
    """A formula holds everywhere, so the body is wherever the results are."""

    formula: Formula
    setup: Setup | None = None
    kirchhoff: Bands | None = None
    is_slow: bool = False
    is_thread_safe: bool = True
    size: float = 0.0
    body: str = "x ≥ 0 in an axisymmetric model"

    @classmethod
    def of(cls, text: str) -> "FormulaTruth":
        return cls(parse_formula(text, (*AXES, "t")))

    def __post_init__(self) -> None:
        self.name = f"the formula {self.formula}"
        self.coordinates = tuple(name for name in self.formula.used if name != "t")
        self.transient = "t" in self.formula.used
        self.frames: tuple[Frame, ...] = (
            *(aligned(AXES[:n], "plane", (n,), f"{n}-D, Cartesian") for n in (1, 2, 3)),
            aligned(AXES[:1], "axisymmetric", (1,), "1-D: x is the radius"),
            aligned(AXES[:2], "axisymmetric", (2,), "Axisymmetric about y: x is the radius"),
        )
        try:
            self._slopes = [self.formula.derivative(axis) for axis in AXES]
        except InputError:
            self._slopes = []

    def exact(self, frame: Frame) -> Exact:
        def exact(x: Array, time: float) -> Values:
            at = {"y": 0, "z": 0, "t": time, **dict(zip(AXES, x, strict=False))}
            rows = evaluate_together([self.formula, *self._slopes[: len(x)]], at)
            temperature, gradient = rows[0], rows[1:] if self._slopes else None
            if not np.isfinite(temperature).all():
                place = ", ".join(f"{c:.6g}" for c in x[:, np.isfinite(temperature).argmin()])
                when = f" and t = {time:g}" if self.transient else ""
                raise InputError(f"{self.name} has no finite value at ({place}){when}")
            return Values(temperature, gradient=gradient)

        return exact

    def orders(self, discretisation: Discretisation) -> Orders:
        return Orders.of_degree(discretisation.degree)

    def beyond(self, frame: Frame, x: Array) -> Array:
        outside = np.zeros_like(x)
        outside[0] = np.minimum(x[0], 0) if frame.geometry == "axisymmetric" else 0
        return outside

    def counts(self, frame: Frame, x: Array, time: float) -> Array:
        return np.full(x.shape[1], True)

    def require_time(self, time: float) -> None:
        """Accept any time. `exact` refuses one at which the formula has no value."""

    def expect_times(self, times: Sequence[float]) -> None:
        """A formula needs no notice."""

"""The base of every problem statement."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import ValidationError

from problems.arrays import Array, Points
from problems.errors import InputError
from problems.parameters import Parameters, explain, unit_of
from problems.units import DIFFERENCE, require_one_scale

# A point typed with about nine digits still counts as lying on the surface.
_SURFACE_SLACK = 1e-9


class Problem(Parameters):
    """A body, its equation and its data. Subclass it to state a problem of your own.

    Declare the data with `parameter`, and define `size`, `describe_body` and `nearest_inside`.
    Values are SI, and the defaults should be a worked example.

    Attributes
    ----------
    title, equation, citation : str
        The statement of the problem, for `show` and the reports.
    conditions : tuple of str
        The boundary and initial conditions, in words.
    coordinates : tuple of str
        Those in space, then "t" if the problem is transient.

    Examples
    --------
    >>> import heatproof
    >>> class Bar(heatproof.Problem):
    ...     title, equation, coordinates = "Bar", "T'' = 0", ("x",)
    ...     size: float = heatproof.parameter(0.05, "m", "length", gt=0)
    ...
    ...     def describe_body(self):
    ...         return f"0 ≤ x ≤ {self.size} m"
    ...
    ...     def nearest_inside(self, points):
    ...         return {"x": points["x"].clip(0, self.size)}
    >>> Bar(size="4 mm").describe_body()
    '0 ≤ x ≤ 0.004 m'
    """

    title: ClassVar[str]
    equation: ClassVar[str]
    conditions: ClassVar[tuple[str, ...]] = ()
    citation: ClassVar[str] = ""
    # Parameters whose default is an assumption that may be warned of. A case file that we write
    # leaves them commented out, unless the user gave them.
    assumptions: ClassVar[tuple[str, ...]] = ()
    # Space coordinates, then "t" if the problem is transient. A property if the data decide them.
    coordinates: ClassVar[tuple[str, ...]]

    def __init__(self, /, **data: Any) -> None:
        require_one_scale(self.without_differences(data))
        try:
            super().__init__(**data)
        except ValidationError as error:
            raise explain(error) from None

    @classmethod
    def without_differences(cls, data: Mapping[str, Any]) -> dict[str, Any]:
        """Return the data without temperature differences, which are the same in K and in °C."""
        rises = [name for name, field in cls.model_fields.items() if unit_of(field) == DIFFERENCE]
        return {name: value for name, value in data.items() if name.partition(".")[0] not in rises}

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some parameters changed."""
        given = {name: getattr(self, name) for name in self.model_fields_set}
        return type(self)(**given | changes)

    @property
    def length_scale(self) -> float:
        """A length (m) typical of the body: the scale on which a point is near or far.

        It is the subclass's `size`, a property or a parameter, or the largest if that has several.
        """
        size = getattr(self, "size", None)
        if size is None:
            raise InputError(f"{type(self).__name__} needs a size: a typical length of its body")
        return float(np.max(size))

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about these data, such as where the solution is singular."""
        return ()

    @abstractmethod
    def describe_body(self) -> str:
        """Say where the body lies, for a message: "1 ≤ r ≤ 1.1 m"."""

    @abstractmethod
    def nearest_inside(self, points: Points) -> Points:
        """Return the space coordinates, with each point outside the body moved to its surface."""

    def polar(self, x: Array, y: Array) -> Points:
        """Convert Cartesian points to r and phi. A body that winds further overrides this."""
        return {"r": np.hypot(x, y), "phi": np.arctan2(y, x)}

    def require_steady_state(self) -> None:
        """Raise InputError if there is no state at t = inf."""

    def check_columns(self, table: Mapping[str, Any]) -> None:
        """Raise InputError if points have a column that it would be misleading to ignore."""

    def nearest_in_model(self, points: Points) -> Points:
        """Do as `nearest_inside`, for the part of an endless body that a finite model spans."""
        return self.nearest_inside(points)

    def require_model_time(self, time: float) -> None:
        """Raise InputError if a finite model cannot stand for the body at this time."""
        if time == np.inf:
            self.require_steady_state()

    def checked_points(self, points: Points) -> Points:
        """Remove round-off at the surface. Raise InputError for any invalid point."""
        for name, values in points.items():
            valid = values >= 0 if name == "t" else np.isfinite(values)
            rule = "0 or later (inf is the steady state)" if name == "t" else "a finite number"
            _refuse_first(~valid, points, f"is invalid: {name} must be {rule}")
        if "t" in points and np.isinf(points["t"]).any():
            self.require_steady_state()

        inside = self.nearest_inside(points)
        for name, values in inside.items():
            slack = _SURFACE_SLACK * (
                np.abs(values) + (1.0 if name == "phi" else self.length_scale)
            )
            outside = np.abs(values - points[name]) > slack
            _refuse_first(outside, points, f"is outside the body, which is {self.describe_body()}")
        return {**points, **inside}


def _refuse_first(bad: Array, points: Points, complaint: str) -> None:
    if bad.any():
        index = int(np.argmax(bad))
        place = ", ".join(f"{name} = {values[index]:.10g}" for name, values in points.items())
        raise InputError(f"point {index + 1} ({place}) {complaint}")

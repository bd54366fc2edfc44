"""The declaration of a case: all that the commands and reports need to know about it."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import skfem

from analytic.values import Values
from comparisons.accuracy.frames import Frame, usual_frames
from comparisons.accuracy.orders import Discretisation, Orders
from comparisons.studies.convergence import Convergence
from comparisons.studies.outcome import Outcome
from comparisons.studies.printed import Printed
from fem.model import Model
from fem.solver.space.field import Field
from problems.arrays import Array, Points
from problems.bands import Bands
from problems.errors import InputError, NotApplicableError, unknown_name
from problems.problem import Problem
from problems.quantities import Target


@dataclass(frozen=True)
class Method:
    """One way to solve a problem.

    Parameters
    ----------
    name, summary : str
        What users type, and a line that describes it.
    function : callable
        Takes the problem and, by name, an array for each coordinate, and returns Values. A
        reference may take `gradient`.
    terms : tuple of int
        For a series, the numbers of terms that are worth timing. The function takes `terms`.
    levels, degrees : tuple of int
        For finite elements, those that are worth timing. The function takes `level` and `degree`,
        and the last ones are the default.
    order : float, optional
        The order of convergence that is expected, in place of degree + 1. With it, a method may
        have levels and no degrees.
    is_reference_for : callable, optional
        In a case with several references: whether this is the one for a problem's data.
    is_slow : bool
        Whether each new set of data takes seconds, so that `check` tries others only if asked.

    Examples
    --------
    >>> import heatproof
    >>> def straight(bar, x):
    ...     return heatproof.Values(100 * x / bar.size)
    >>> heatproof.Method("exact", "a straight line", straight).name
    'exact'
    """

    name: str
    summary: str
    function: Callable[..., Values]
    terms: tuple[int, ...] = ()
    levels: tuple[int, ...] = ()
    degrees: tuple[int, ...] = ()
    is_reference_for: Callable[[Any], bool] | None = None
    is_slow: bool = False
    # For a reference on finite elements, which then takes `refine` and `more_times`: the fields of
    # its last two levels at each time, from the problem, the times and `refine`.
    level_pairs: Callable[[Any, tuple[float, ...], int], Sequence[tuple[Field, Field]]] | None = (
        None
    )
    order: float | None = None

    def __post_init__(self) -> None:
        if bool(self.levels) != bool(self.degrees or self.order is not None):
            raise InputError(
                f"the method {self.name} needs both levels and degrees, or levels and an order, "
                "or none of these"
            )
        if self.order is not None and not 0 < self.order < np.inf:
            raise InputError(f"the order of {self.name} must be a number above 0, not {self.order}")


@dataclass(frozen=True)
class Study:
    """One comparison that `run` makes, with a table and a verdict.

    Parameters
    ----------
    name, summary : str
        The name of its files, and a line that describes it.
    function : callable
        Takes the problem and the number of extra mesh levels, and returns an Outcome.
    shares : str, optional
        The studies with the same word here use one cached solution, and so run in one process.
    seconds : float
        Its rough cost on the default data. The longest studies start first.
    variant : callable, optional
        Takes the problem, and returns what the function gets in its place, such as a fixed example.

    Examples
    --------
    >>> import heatproof
    >>> import pandas as pd
    >>> def length(bar, refine):
    ...     return heatproof.Outcome(pd.DataFrame({"size": [bar.size]}), "measured", "Its length.")
    >>> heatproof.Study("length", "How long the bar is", length).name
    'length'
    """

    name: str
    summary: str
    function: Callable[[Any, int], Outcome]
    shares: str | None = None
    seconds: float = 0.3
    variant: Callable[[Any], Any] = lambda problem: problem


@dataclass(frozen=True)
class Patch:
    """A grid over a part of the body, for a picture. The points are the grid's, flattened."""

    horizontal: Array
    vertical: Array
    points: Points

    @classmethod
    def over(cls, **axes: Any) -> "Patch":
        """Span the first two coordinates, across and up. Any others have one value each."""
        across, up, *_ = axes.values()
        horizontal, vertical = np.meshgrid(across, up, indexing="ij")
        return cls(horizontal, vertical, grid(**axes))


@dataclass(frozen=True)
class Picture:
    caption: str
    axes: tuple[str, str]  # labels, with their units
    patches: Sequence[Patch]
    to_scale: bool = True
    # A line to draw over the field, such as a beam's path: its horizontal and vertical values.
    track: Array | None = None


@dataclass(frozen=True, kw_only=True)
class Case:
    """A problem with its methods and studies, which every command can take.

    Each of the functions takes the problem first. The fields that are not listed here serve the
    built-in cases.

    Parameters
    ----------
    name : str
        In lower case, with no blank.
    problem : type
        A subclass of Problem.
    methods : tuple of Method
        The first is the reference, unless `for_data` finds another.
    studies : tuple of Study
        With none, each method is compared with the reference at the probes.
    probes : callable, optional
        Returns a few dozen points that stand for the whole solution.
    profile : callable, optional
        Returns a line of points to plot the methods along.
    order_limit : callable, optional
        Returns the highest order that the solution's smoothness allows.

    Examples
    --------
    >>> import heatproof
    >>> class Bar(heatproof.Problem):
    ...     title, equation, coordinates = "Bar", "T'' = 0", ("x",)
    ...     size: float = heatproof.parameter(2.0, "m", "length", gt=0)
    ...
    ...     def describe_body(self):
    ...         return f"0 ≤ x ≤ {self.size} m"
    ...
    ...     def nearest_inside(self, points):
    ...         return {"x": points["x"].clip(0, self.size)}
    >>> exact = heatproof.Method("exact", "a line", lambda bar, x: heatproof.Values(x / bar.size))
    >>> case = heatproof.Case(name="bar", problem=Bar, methods=(exact,))
    >>> heatproof.evaluate(case, {"x": [0.5]})["temperature"].tolist()
    [0.25]
    """

    name: str
    problem: type[Problem]
    methods: tuple[Method, ...]
    studies: tuple[Study | Convergence, ...] = ()
    # Raises InputError if the data are beyond what the studies can finish.
    require_suite: Callable[[Any], None] = lambda _: None

    # The ways in which another solver's model may lie in x, y, z.
    frames: Callable[[Any], tuple[Frame, ...]] = usual_frames
    # The problem as any solver can be told it, from the level, the degree and the times.
    model: Callable[[Any, int, int, tuple[float, ...]], Model] | None = None
    # In its place for `verify` and `model`, if few solvers can take that Model as it is.
    model_for_solvers: Callable[[Any, int, int, tuple[float, ...]], Model] | None = None
    # Their time steps on level 0, if the usual number would be wasteful.
    solver_steps: int | None = None
    # The Model of a case that makes its own "simplex" or "quad" cells. It takes that word too, and
    # the number of cells between two bounds on level 0, or None.
    model_in_cells: Callable[..., Model] | None = None
    # The mesh that `mesh` writes, if it is not the Model's, from the level and the degree.
    mesh: Callable[[Any, int, int], skfem.Mesh] | None = None
    # Our own solution on that mesh, from the level, the degree and the times.
    solve: Callable[[Any, int, int, tuple[float, ...]], Sequence[Field]] | None = None
    # The highest L² order that the solution's smoothness allows on a uniform mesh.
    order_limit: Callable[[Any], float] = lambda _: np.inf
    # In place of that, the expected orders, if they depend on more or the solution is rough.
    orders: Callable[[Any, Discretisation], Orders] | None = None
    # The banded conductivity, if orders are to be judged in the Kirchhoff variable.
    kirchhoff: Callable[[Any], Bands] | None = None
    # Which of the points count in a norm, if some lie too near a singularity.
    in_norms: Callable[[Any, Points], Array] | None = None
    # Which of the points are so far from any jump of T that the largest error there converges.
    clear_of_jumps: Callable[[Any, Points], Array] | None = None
    # The method that solves the unreduced problem, if that is not the reference.
    full_model: str | None = None

    # A few dozen points that stand for the whole solution, in benchmarks and sweeps.
    probes: Callable[[Any], Points] | None = None
    # A line of points to plot the methods along: the first coordinate given is the one that runs.
    profile: Callable[[Any], Points] | None = None
    # The temperature field: one picture, or several sections that share a scale of colours.
    picture: Callable[[Any], Picture | Sequence[Picture]] | None = None
    # Places at which to plot the temperature over time: for each, its points at rising times.
    histories: Callable[[Any], Sequence[Points]] = lambda _: ()
    # The `shares` of the studies whose cached solution the figures use, if there is one.
    figures_share: str | None = None
    # The numbers that the paper prints, for the audit.
    printed: Callable[[], Sequence[Printed]] | None = None

    def __post_init__(self) -> None:
        if not self.methods:
            raise InputError("a case needs at least one method: its reference")
        _require_names("case", [self.name])
        _require_names("method", [method.name for method in self.methods])
        _require_names("study", [study.name.replace("{degree}", "k") for study in self.studies])

    @property
    def reference(self) -> Method:
        return self.methods[0]

    @property
    def truth(self) -> Method:
        """The method from which the errors of the others are measured."""
        return self.method(self.full_model)

    def for_data(self, problem: Problem) -> "Case":
        """Return the case with the reference for these data as its first method."""
        for method in self.methods:
            if method.is_reference_for is not None and method.is_reference_for(problem):
                others = (other for other in self.methods if other is not method)
                return (
                    self if method is self.reference else replace(self, methods=(method, *others))
                )
        return self

    def with_methods(self, methods: Method | Sequence[Method]) -> "Case":
        """Return the case with a user's methods after its own."""
        given: Sequence[Any] = methods if isinstance(methods, list | tuple) else [methods]
        for method in given:
            if not isinstance(method, Method):
                raise InputError(
                    f"{method!r} is not a Method: give heatproof.Method(name, summary, function)"
                )
        new = [method for method in given if method not in self.methods]
        return replace(self, methods=(*self.methods, *new))

    def mesh_at(self, problem: Problem, level: int, degree: int) -> skfem.Mesh:
        """Return the mesh that another solver should use."""
        if self.mesh is not None:
            return self.mesh(problem, level, degree)
        if self.model is None:
            raise NotApplicableError(f"the case {self.name} has no mesh to write")
        return self.model(problem, level, degree, ()).mesh

    def orders_for(self, problem: Problem, discretisation: Discretisation) -> Orders:
        """Return the orders of convergence that a correct solver shows on uniform meshes."""
        if self.orders is not None:
            return self.orders(problem, discretisation)
        if self.kirchhoff is not None and self.kirchhoff(problem).thresholds:
            return Orders.of_degree(discretisation.degree, 1.0, "step")
        return Orders.of_degree(discretisation.degree, self.order_limit(problem))

    def method(self, name: str | None) -> Method:
        methods = {method.name: method for method in self.methods}
        if name is not None and name not in methods:
            raise unknown_name(f"{self.name} method", name, methods)
        return self.reference if name is None else methods[name]


@dataclass(frozen=True)
class Setup:
    """A case with one set of data."""

    case: Case
    problem: Problem
    file: str | None = None  # the name of the case file or the preset
    # The case file, and the tables that it names.
    inputs: tuple[Path, ...] = ()
    targets: tuple[Target, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "case", self.case.for_data(self.problem))


def _require_names(kind: str, names: list[str]) -> None:
    """Refuse names that are repeated, or unfit for the command line and for files."""
    for name in names:
        if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", name):
            raise InputError(f"'{name}' cannot name a {kind}: use a to z, digits, - and _")
        if names.count(name) > 1:
            raise InputError(f"'{name}' names more than one {kind}: give each its own name")


def grid(**axes: Any) -> Points:
    """Return every combination of the coordinates' values. The last one runs fastest."""
    arrays = np.meshgrid(
        *(np.asarray(values, dtype=float) for values in axes.values()), indexing="ij"
    )
    return {name: array.ravel() for name, array in zip(axes, arrays, strict=True)}

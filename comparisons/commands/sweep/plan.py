"""A sweep, checked and ready to run."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from comparisons.cases.lookup import CaseLike, Overrides, find_case, make_problem
from comparisons.commands.sweep.axes import Axis, AxisLike, read_axes, written_values
from comparisons.studies.case import Case, Method, Setup
from comparisons.studies.estimates import probes_of
from problems.errors import InputError
from problems.problem import Problem
from problems.text import files_read
from problems.units import require_one_scale

# The varied parameters' values, in the order of the axes.
Point = tuple[float | str, ...]


@dataclass(frozen=True)
class PointTask:
    """What is done at every point. It is sent to the workers, so it does not hold the grid."""

    case: Case
    data: Mapping[str, Any]
    parameters: Overrides
    varied: Sequence[str]
    methods: Sequence[Method]
    terms: int | None

    def problem_at(self, point: Point) -> Problem:
        changes = dict(zip(self.varied, point, strict=True))
        fixed = {name: value for name, value in self.parameters.items() if name not in changes}
        return make_problem(self.case, self.data, fixed | changes)


@dataclass(frozen=True)
class SweepPlan:
    task: PointTask
    axes: Mapping[str, Axis]
    # The first point with valid data. It shows the parameters that are not varied.
    example: Setup

    @property
    def points(self) -> Iterator[Point]:
        return product(*self.axes.values())


def make_plan(
    source: CaseLike,
    vary: Mapping[str, AxisLike],
    parameters: Overrides,
    methods: Sequence[str | Method],
    terms: int | None,
) -> SweepPlan:
    with files_read() as inputs:
        case, data, file = find_case(source)
        try:
            start = make_problem(case, data, parameters)
        except InputError:  # the varied parameters may yet make the data valid
            start = case.problem()
    vary = {
        name: list(given) if isinstance(given, Iterator) else given for name, given in vary.items()
    }
    axes = read_axes(start, vary)
    # The axes have lost their units, so look for a mix of °C and K in the values as written.
    written = {name: written_values(given) for name, given in vary.items()}
    require_one_scale(case.problem.without_differences({**data, **parameters, **written}))

    case = case.for_data(start).with_methods([m for m in methods if not isinstance(m, str)])
    names = [method if isinstance(method, str) else method.name for method in methods]
    chosen = [case.method(name) for name in dict.fromkeys(names)] or _approximations(case)
    if case.truth in chosen:
        raise InputError(f"{case.truth.name} is what the errors are measured from: choose another")
    if terms is not None and not any(method.terms for method in chosen):
        raise InputError("none of these methods has a number of terms to set: leave out terms")
    if terms is not None and terms < 0:
        raise InputError(f"terms cannot be negative, and is {terms}")
    task = PointTask(case, data, parameters, list(axes), chosen, terms)
    example = _first_valid(task, product(*axes.values()))
    probes_of(case, example)
    return SweepPlan(task, axes, Setup(case, example, file, tuple(inputs)))


def _approximations(case: Case) -> list[Method]:
    """Return the paper's methods or, if it has only an exact one, the finite elements."""
    others = [m for m in case.methods if m is not case.truth and m.is_reference_for is None]
    if not others:
        raise InputError(f"the case {case.name} has only one method, and so no error to sweep")
    return [method for method in others if not method.levels] or others


def _first_valid(task: PointTask, points: Iterable[Point]) -> Problem:
    first_complaint = None
    for point in points:
        try:
            return task.problem_at(point)
        except InputError as error:
            first_complaint = first_complaint or error
    raise InputError(f"no point of this sweep has valid data. At the first: {first_complaint}")

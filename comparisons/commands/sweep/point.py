"""One point of a sweep. Whatever goes wrong there becomes a row that says so."""

import threading
import warnings
from typing import Any

from comparisons.commands.sweep.plan import Point, PointTask
from comparisons.studies.case import Method
from comparisons.studies.estimates import TruthAtProbes
from comparisons.studies.methods import apply
from problems.errors import (
    OUT_OF_MEMORY,
    HeatproofError,
    HeatproofWarning,
    InputError,
    NotApplicableError,
    is_out_of_memory,
)
from problems.problem import Problem

COLUMNS = ("method", "status", "error", "relative_error", "reference_error", "message")

Row = dict[str, Any]

# A cluster's worker may have several threads, and they would catch each other's warnings.
_ONE_AT_A_TIME = threading.Lock()


def try_point(task: PointTask, point: Point) -> list[Row]:
    """Solve one point, and return a row for each method."""
    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
        try:
            problem = task.problem_at(point)
            probes = TruthAtProbes.of(task.case, problem)
        except InputError as error:
            return unanswered(task, "invalid", str(error))
        except Exception as error:
            return unanswered(task, "failed", f"no reference: {_in_words(error)}")
        return [_try_method(method, problem, probes, task.terms) for method in task.methods]


def unanswered(task: PointTask, status: str, message: str) -> list[Row]:
    return [_row(method, status, message) for method in task.methods]


def _try_method(method: Method, problem: Problem, probes: TruthAtProbes, terms: int | None) -> Row:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", HeatproofWarning)
        try:
            values = apply(method, problem, probes.points, terms=terms if method.terms else None)
        except InputError as error:
            return _row(method, "invalid", str(error))
        except NotApplicableError as error:
            return _row(method, "not applicable", str(error))
        except Exception as error:
            return _row(method, "failed", _in_words(error))
    figures = probes.errors_shown(values) | {"reference_error": probes.error_estimate}
    doubts = dict.fromkeys(str(warning.message) for warning in caught)
    return _row(method, "ok", ". ".join(doubts)) | figures


def _row(method: Method, status: str, message: str) -> Row:
    return {"method": method.name, "status": status, "message": message}


def _in_words(error: Exception) -> str:
    if is_out_of_memory(error):
        return OUT_OF_MEMORY
    return str(error) if isinstance(error, HeatproofError) else f"{type(error).__name__}: {error}"

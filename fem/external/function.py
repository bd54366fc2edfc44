"""Solvers that run inside Python: ours, and any function of a Model."""

import shutil
import signal
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from fem.external.adapter import COMPANIONS, HEAT_FLOWS, Adapter
from fem.external.processes import LOG, SolverFailure, timed_out
from fem.model import NEEDS, Model
from fem.solver import models
from fem.solver.time.steps import Steps
from meshes.results.reading import read_result
from problems.arrays import Array
from problems.errors import InputError, NotApplicableError


class Function(Adapter):
    """A function from a Model to a result, or to the temperatures at the Model's nodes.

    With heat flows, those temperatures stand under the key "T", beside "heat_flows". It declines a
    Model by raising NotApplicableError.
    """

    def __init__(self, function: Callable[[Model], Any]) -> None:
        self.name = getattr(function, "__name__", type(function).__name__)
        self._function = function

    def solve(self, model: Model, folder: Path, timeout: float) -> Any:
        try:
            with _time_limit(timeout):
                result = self._function(model)
        except _TimeIsUp:
            raise SolverFailure(f"{timed_out(timeout)}.") from None
        except (NotApplicableError, NotImplementedError) as refusal:
            raise NotApplicableError(str(refusal) or "the solver cannot state this") from None
        except (Exception, SystemExit) as error:
            (folder / LOG).write_text(traceback.format_exc(), encoding="utf-8")
            raise SolverFailure(f"raised {type(error).__name__}: {str(error)[:400]}") from error
        if result is None:
            raise SolverFailure("returned nothing.")
        if isinstance(result, np.ndarray):
            return nodal_result(model, result)
        if isinstance(result, Mapping) and set(result) - {"heat_flows"} == {"T"}:
            return {**result, **nodal_result(model, result["T"])}
        return _copied(Path(result), folder) if isinstance(result, str | PathLike) else result


class ScikitFem(Function):
    """The forms of `fem.forms`, assembled by scikit-fem, with our time steps."""

    states = NEEDS
    cells = ("quad", "simplex", "grid")
    time_order = 2  # at a melting front, and 4 elsewhere

    def __init__(self) -> None:
        super().__init__(_solve_with_ours)
        self.name = "scikit-fem"

    def version(self) -> str:
        return version("scikit-fem")

    def require_statable(self, model: Model) -> None:
        """Accept any Model whose needs the user has not left out."""
        if not set(model.needs.split()) <= set(self.states):
            super().require_statable(model)


def _solve_with_ours(model: Model) -> dict[str, Any]:
    steps = None
    if model.time_steps:
        # Each of our steps has several stages, so it spans as many of the given ones.
        is_sharp = any(m.latent_heat and not m.melting_range for m in model.materials.values())
        stages = 2 if is_sharp else 4
        ends = model.time_steps[stages - 1 :: stages]
        length, end = np.diff([0, *ends, model.times[-1]]).max(), model.times[-1]
        # The stages give the heat that a held node stores only to first order in the last step.
        closing = [end - length / 8, end - length / 64] if model.wants_heat_flows else []
        steps = Steps(length, restarts=tuple(sorted([*ends, *closing])), linear_accuracy=1e-5)
    field = models.solve(model, model.degree, steps, by_scikit_fem=True)[-1]
    surfaces = model.surfaces if model.wants_heat_flows else ()
    return {"T": field.values, "heat_flows": {name: field.heat_flow(name) for name in surfaces}}


def nodal_result(model: Model, temperatures: Array) -> dict[str, Any]:
    """Return temperatures at the nodes of the Model's mesh as a result that `check` takes."""
    mesh = model.named_mesh
    return {
        "points": mesh.x.T,
        "cells": {mesh.cells.kind.name: mesh.cells.nodes},
        "T": temperatures,
    }


def _copied(path: Path, folder: Path) -> Path:
    """Copy a file into the level's folder: the function may use the same name on every level.

    A folder, or a file that points to others and so cannot be read there, stays where it is.
    """
    with suppress(OSError):
        shutil.copy(path.with_name(HEAT_FLOWS), folder)
    with suppress(OSError, InputError):
        shutil.copy(path, folder)
        for companion in filter(Path.is_file, map(path.with_suffix, COMPANIONS)):
            shutil.copy(companion, folder)
        read_result(folder / path.name, "")
        return folder / path.name
    return path


class _TimeIsUp(BaseException):
    """It is no Exception, so that a solver's own handlers let it through."""


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Interrupt the block after a time. That takes a signal, so only Unix's main thread can."""
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return

    def interrupt(*_: object) -> NoReturn:
        raise _TimeIsUp

    handler = signal.signal(signal.SIGALRM, interrupt)
    timer = signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, *timer)
        signal.signal(signal.SIGALRM, handler)

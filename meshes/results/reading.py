"""From a file, or from arrays, to the field at the time that is wanted."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from meshes.results.extraction import result_of
from meshes.results.formats.catalogue import steps_in
from meshes.results.formats.in_memory import steps_of
from meshes.results.precision import rounding_of_time
from meshes.results.result import Result
from meshes.results.selection import Selection
from meshes.results.snapshot import StoredSteps
from problems.errors import InputError, warn

# A path; columns by name; {"points": …, "cells": {type: …}, field: …}; or a meshio.Mesh.
ResultLike: TypeAlias = str | PathLike[str] | Mapping[str, Any] | Any

# A time that was written or typed with six digits is still the same time.
SAME_TIME = 5e-6
_UNREADABLE = "If it is cut short or damaged, write it again. If not, save it as .vtu or as a table"


@dataclass(frozen=True)
class Source:
    """An opened result, whose steps are read one at a time."""

    name: str
    steps: StoredSteps
    selection: Selection
    is_file: bool

    @property
    def times(self) -> list[float]:
        """The times of the steps in ascending order, each once. Empty if the file states none."""
        return sorted(set(self.steps.times))

    @property
    def is_history(self) -> bool:
        """Whether this is a table of one point, or of a column for each probe, at many times."""
        if len(self.times) < 2 or not self.steps.is_table:
            return False
        with _explained(self.name, self.is_file):
            step = self.steps.load(0)
        return not step.coordinates or step.size == 1

    def time_rounding(self, time: float) -> float:
        """Return how far the true time may be from this one, given the digits that the file has."""
        return rounding_of_time(time, self.steps.times, self.steps.time_digits)

    def has_step_at(self, time: float) -> bool:
        """Return whether `read` would find a step at this time."""
        nearest = min(self.steps.times, key=lambda stamp: abs(stamp - time), default=None)
        return nearest is not None and self._matches(nearest, time)

    def read(self, time: float | None = None) -> Result:
        """Return the field at this time, or at the last step if that is None or inf."""
        with _explained(self.name, self.is_file):
            index = self._step_at(time)
            if self.steps.doubt and time is None:
                raise InputError(f"{self.steps.doubt}. Choose a step with --time")
            if unfinished := self.steps.unfinished:
                if time is None or time == np.inf:
                    raise InputError(
                        f"the run did not finish, or is cut short: {unfinished}. See the solver's "
                        "log, or check a step that it reached with --time"
                    )
                warn(f"{self.name}: the run did not finish: {unfinished}")
            result = result_of(self.steps.load(index), self.name, self.selection)
        if not self.steps.times:
            return result
        stamp = self.steps.times[index]
        if result.steady:
            return replace(result, stamp=stamp)
        rounding = self.time_rounding(stamp)
        if time is not None and 0 < abs(time - stamp) <= rounding:
            return replace(result, time=time)  # the user knows more digits than the file has
        return replace(result, time=stamp, time_rounding=rounding)

    def _matches(self, stamp: float, wanted: float) -> bool:
        return abs(stamp - wanted) <= max(SAME_TIME * wanted, self.time_rounding(stamp))

    def _step_at(self, wanted: float | None) -> int:
        times = self.steps.times
        if not times:
            return 0
        if wanted is None or wanted == np.inf:
            return len(times) - 1
        # Of steps that were repeated after a restart, the last one counts.
        distances = np.abs(np.subtract(times, wanted))
        nearest = int(np.flatnonzero(distances == distances.min())[-1])
        if not self._matches(times[nearest], wanted):
            held = (
                f"Its only step is at t = {times[0]:.9g}"
                if len(times) == 1
                else f"Its {len(times)} steps run from {times[0]:.9g} to {times[-1]:.9g}, and the "
                f"nearest is at {times[nearest]:.9g}"
            )
            raise InputError(f"it has no step at t = {wanted:.9g}. {held}")
        return nearest


def read_result(source: ResultLike, name: str, selection: Selection | None = None) -> Result:
    """Return the selected field of a file, a folder or arrays. Messages call it `name`."""
    selection = selection or Selection()
    return open_result(source, name, selection).read(selection.time)


def open_result(source: ResultLike, name: str, selection: Selection | None = None) -> Source:
    """Open a result to list its times and read several steps. `selection.time` is not used."""
    is_file, selection = isinstance(source, str | PathLike), selection or Selection()
    with _explained(name, is_file):
        columns = selection.column_names
        steps = (
            steps_in(Path(source), columns)
            if isinstance(source, str | PathLike)
            else steps_of(source, columns)
        )
        if np.isnan(steps.times).any():
            raise InputError("the time of a step is not a number. Write it again")
    return Source(name, steps, selection, is_file)


@contextmanager
def _explained(name: str, is_file: bool) -> Iterator[None]:
    """Turn whatever goes wrong in reading into an InputError that names the result."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {str(error).removeprefix(f'{Path(name)}: ')}") from None
    except MemoryError:
        raise InputError(f"{name}: it does not fit in memory. Check a part of the body") from None
    except PermissionError as error:
        raise InputError(f"{name}: cannot open {error.filename}: {error.strerror}") from None
    except Exception as error:  # on a damaged file the libraries raise errors of every kind
        detail = " ".join(str(error).split())[:120] or type(error).__name__
        advice = _UNREADABLE if is_file else "Check its arrays"
        raise InputError(f"{name}: cannot read it ({detail}). {advice}") from error

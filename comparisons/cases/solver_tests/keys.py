"""The table [test] of a case file: how a solver is to be tested on that case."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from problems.errors import InputError
from problems.parameters import Parameters, as_number, is_list, parameter


class SolverTestKeys(Parameters):
    summary: str = parameter("", None, "what the test adds")
    position: int | None = parameter(None, None, "its place in its folder")
    time: float | None = parameter(None, "s", "when to compare", gt=0, allow_inf_nan=True)
    steps: tuple[int, ...] = parameter((32,), None, "on level 0: in all, or between the kinks")
    degree: Literal[1, 2] | None = parameter(None, None, "of the cells, whatever --degree says")
    coarsest: int = parameter(0, None, "the case's mesh level that is level 0", ge=0, le=4)
    divisions: int | None = parameter(None, None, "cells between a body's bounds", ge=1, le=64)
    sector: bool = parameter(False, None, "whether a pipe is meshed as a sector of its section")
    skewed: bool = parameter(False, None, "whether the cells are skewed and shuffled")
    heat_flows: bool = parameter(False, None, "whether the solver has to report them")
    refines: Literal["mesh", "steps"] = parameter("mesh", None, "what the levels halve")

    @field_validator("time", mode="before")
    @classmethod
    def _read_time(cls, value: Any) -> Any:
        return as_number(value, "s")

    @field_validator("steps", mode="before")
    @classmethod
    def _read_steps(cls, value: Any) -> Any:
        counts = value if is_list(value) else [value]
        if not counts or not all(isinstance(each, int) and 0 < each <= 10_000 for each in counts):
            raise InputError(f"must be a whole number from 1 to 10000 or a list of them: {value!r}")
        return counts

    @model_validator(mode="after")
    def _keeps_the_faces(self) -> Self:
        if self.skewed and (self.divisions or 1) % 2:
            raise InputError("skewed needs an even number of divisions, so that no face moves")
        return self

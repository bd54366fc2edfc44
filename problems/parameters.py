"""Frozen, validated groups of parameters, each with a unit and a description."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, get_origin

import numpy as np
from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.fields import FieldInfo

from problems.errors import InputError, unknown_name
from problems.units import to_si


def parameter(default: Any, unit: str | None, description: str, **constraints: Any) -> Any:
    """Declare a parameter of a Problem.

    Parameters
    ----------
    default : object
        Its value unless the user gives another.
    unit : str or None
        Its SI unit, "" for a pure number, or None for what is no number. "K" is a difference in
        temperature, and "°C or K" a level.
    description : str
        What it is, for `show` and for case files.
    **constraints
        pydantic's limits, such as gt=0.

    Returns
    -------
    pydantic field
        To assign to an annotated attribute of the class.

    Examples
    --------
    >>> import heatproof
    >>> class Bar(heatproof.Problem):
    ...     length: float = heatproof.parameter(0.05, "m", "L, length", gt=0)
    >>> Bar.model_fields["length"].default
    0.05
    """
    return Field(default, description=description, json_schema_extra={"unit": unit}, **constraints)


def unit_of(field: FieldInfo) -> str | None:
    extra = field.json_schema_extra
    unit = extra.get("unit") if isinstance(extra, dict) else None
    return unit if isinstance(unit, str) else None


class Parameters(BaseModel):
    """Numbers, and lists of numbers, may be given as text with a unit."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_names(cls, data: Any) -> Any:
        for name in data if isinstance(data, Mapping) else ():
            if name not in cls.model_fields:
                raise unknown_name("parameter", str(name), cls.model_fields)
        return data

    @field_validator("*", mode="before")
    @classmethod
    def _convert_units(cls, value: Any, info: ValidationInfo) -> Any:
        field = cls.model_fields[str(info.field_name)]
        unit = unit_of(field)
        if unit is not None and field.annotation is float:
            return as_number(value, unit)
        if unit is not None and get_origin(field.annotation) is tuple:
            if not is_list(value):
                raise InputError(f"must be a list, such as [{value}]")
            return tuple(as_number(item, unit) for item in value)
        return value


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | np.ndarray)


def one_or_several(value: Any, unit: str) -> float | tuple[float, ...]:
    """Read a parameter that takes one number or a list of numbers."""
    numbers = [as_number(item, unit) for item in (value if is_list(value) else [value])]
    if not all(isinstance(number, Real) and np.isfinite(float(number)) for number in numbers):
        raise InputError(f"must be a finite number or a list of them, not {value!r}")
    return tuple(map(float, numbers)) if is_list(value) else float(numbers[0])


def as_number(value: Any, unit: str) -> Any:
    """Convert text, with or without a unit, to a number. Leave other values to be validated."""
    if isinstance(value, bool):
        raise InputError(f"must be a number, not {str(value).lower()}")
    return to_si(value, unit) if isinstance(value, str) else value


def explain(error: ValidationError) -> InputError:
    """Turn pydantic's first complaint into one sentence that names the parameter."""
    detail = error.errors()[0]
    # Tags of a union, written "<film>", are no part of a parameter's name.
    name = ".".join(str(part) for part in detail["loc"] if not str(part).startswith("<"))
    if detail["type"] == "value_error":
        message = str(detail["ctx"]["error"])
        return InputError(f"{name}: {message}" if name else message)
    if detail["type"] == "missing":
        return InputError(f"{name} is missing: give it a value")
    rule = detail["msg"].replace("Input should", "must").replace("a valid tuple", "a list")
    return InputError(f"{name} {rule}, not {detail['input']!r}")

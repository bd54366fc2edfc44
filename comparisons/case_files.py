"""Case files: TOML that names a case and gives the parameters that differ from its defaults."""

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from problems.errors import InputError
from problems.parameters import unit_of
from problems.problem import Problem


def read_case_file(path: Path) -> tuple[str, dict[str, Any]]:
    """The name of the case, and the parameters."""
    try:
        data = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot read the case file {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from error
    name = data.pop("case", None)
    if not isinstance(name, str):
        raise InputError(f'{path} does not name its case: begin it with a line like case = "shell"')
    return name, data


def case_file_text(name: str, problem: Problem) -> str:
    """A commented case file that reads back as the same problem."""
    lines = [f"# {problem.title}", f"# {problem.equation}", f"case = {toml_value(name)}"]
    values = problem.model_dump(exclude_none=True)
    for parameter, field in type(problem).model_fields.items():
        if parameter in values:
            unit = f" [{unit_of(field)}]" if unit_of(field) else ""
            assignment = f"{parameter} = {toml_value(values[parameter])}"
            lines += ["", f"# {field.description}{unit}", assignment]
    return "\n".join(lines) + "\n"


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {toml_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, float):
        return repr(float(value))
    if callable(value):
        value = f"<Python function {getattr(value, '__name__', type(value).__name__)}>"
    return json.dumps(value, ensure_ascii=False)

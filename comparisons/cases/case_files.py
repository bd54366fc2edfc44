"""Case files: TOML that names a case and gives the parameters that differ from its defaults."""

import json
import re
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from comparisons.cases.table_files import with_tables_read
from problems.errors import InputError
from problems.parameters import unit_of
from problems.problem import Problem
from problems.text import decode, read_bytes

MOST_MEGABYTES = 1

_TOKEN = re.compile(
    r"""
    (?P<kept> \"\"\"[\s\S]*?\"\"\" | "(?:[^"\\\n]|\\.)*" | '[^'\n]*' | \#.* )
    | [“„‘] (?P<curly>[^“”‘’\n]{0,200}) [”“’]
    # A value without quotes. A comma ends it, unless a digit follows at once.
    | (?<==) [ \t]* (?P<bare> [^\s"'“„‘\[{,}\#] (?:[^,}\#\n] | ,(?=\d))* )
    | (?<![\w.+-]) (?P<number> [-+]?[\d.]+ (?:[dDeE][-+]?\d+)? ) (?=[ \t]*[,\]\n])
    """,
    re.VERBOSE,
)
_LIST_OF_NUMBERS = re.compile(r"=[ \t]*(\[[-+\d.,eE\s]*\])")


def read_case_file(path: Path) -> tuple[str, dict[str, Any]]:
    """Return the name of the case and its parameters, with the tables that it names read in."""
    data = read_whole_case_file(path)
    data.pop("test", None)  # how `verify` uses the case
    name = data.pop("case", None)
    if not isinstance(name, str):
        raise InputError(f'{path} does not name its case: begin it with a line like case = "shell"')
    if isinstance(data.get("mesh"), str):
        data["mesh"] = path.parent / data["mesh"]
    return name.strip().lower(), data


def read_whole_case_file(path: Path) -> dict[str, Any]:
    text = decode(read_bytes(path, "case file", MOST_MEGABYTES), path)
    try:
        return with_tables_read(read_toml(text), path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from error


def read_toml(text: str) -> dict[str, Any]:
    """Parse TOML with names in any letter case, and values as people type them: 4 mm, 1,5, 1D-3."""
    text = _TOKEN.sub(_as_toml, text)
    for numbers in _LIST_OF_NUMBERS.findall(re.sub("#.*", "", text)):
        if re.search(r"\d,\d", numbers) and re.search(r",\s+[-+\d]", numbers):
            raise InputError(
                f"the commas in {' '.join(numbers.split())[:60]} could separate numbers or be "
                "decimal marks: write decimal points, and a space after each comma"
            )
    return _in_lower_case(tomllib.loads(text))


def _as_toml(token: re.Match[str]) -> str:
    """Quote a token unless it is valid TOML. The parameters read numbers from text."""
    if token["kept"]:
        return token[0]
    value = token[str(token.lastgroup)].strip()
    if token["curly"] is None:
        plain = value.lower() if value.lower() in ("true", "false") else value
        with suppress(ValueError):
            tomllib.loads(f"value = {plain}")
            return plain
    return toml_value(value)


def _in_lower_case(value: Any) -> Any:
    if isinstance(value, list):
        return [_in_lower_case(item) for item in value]
    if not isinstance(value, dict):
        return value
    lowered = {}
    for name, item in value.items():
        if name.strip().lower() in lowered:
            raise InputError(f"{name} is given twice, in different letter case: keep one")
        lowered[name.strip().lower()] = _in_lower_case(item)
    return lowered


def case_file_text(name: str, problem: Problem, targets: Sequence[Mapping[str, Any]] = ()) -> str:
    """Return a commented case file that reads back as the same problem, with the same targets."""
    lines = [f"# {problem.title}", f"# {problem.equation}", f"case = {toml_value(name)}"]
    values = problem.model_dump(exclude_none=True)
    for parameter, field in type(problem).model_fields.items():
        if parameter in values:
            unit = f" [{unit_of(field)}]" if unit_of(field) else ""
            assignment = _on_lines(parameter, values[parameter])
            if parameter in problem.assumptions and parameter not in problem.model_fields_set:
                assignment = f"# {assignment}"
            lines += ["", f"# {field.description}{unit}", assignment]
    if targets:
        lines += ["", "# What the solution has to meet", _on_lines("targets", targets)]
    return "\n".join(lines) + "\n"


def _on_lines(name: str, value: Any) -> str:
    """Write an assignment in TOML, with a line for each table of a list, or each named part."""
    if isinstance(value, list | tuple) and any(isinstance(item, Mapping) for item in value):
        return f"{name} = [\n" + "".join(f"  {toml_value(item)},\n" for item in value) + "]"
    return "\n".join(
        f"{key} = {toml_value(part)}" for key, part in named_parts(name, value).items()
    )


def named_parts(name: str, value: Any) -> dict[str, Any]:
    """Return a table of tables, such as a body's materials, by dotted names. Other values stay."""
    if isinstance(value, Mapping) and value and all(isinstance(v, Mapping) for v in value.values()):
        return {f"{name}.{_key(key)}": part for key, part in value.items()}
    return {name: value}


def _key(name: str) -> str:
    return name if name.isascii() else toml_value(name)


def toml_value(value: Any) -> str:
    if isinstance(value, Mapping):
        return (
            "{ " + ", ".join(f"{_key(k)} = {toml_value(item)}" for k, item in value.items()) + " }"
        )
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, float):
        return repr(float(value))
    if callable(value):
        value = f"<Python function {getattr(value, '__name__', type(value).__name__)}>"
    return json.dumps(value, ensure_ascii=False)

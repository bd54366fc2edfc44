"""The flags of the declared options, and the arguments that only the command line has."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from comparisons.options.declaration import Option, declared, keyword, options_of
from comparisons.reports.tables import Format

CaseArgument = Annotated[
    str, typer.Argument(metavar="CASE", help="A case's name, or the path of a TOML case file.")
]
CasesArgument = Annotated[
    list[str] | None,
    typer.Argument(metavar="[CASE]...", help="Names or case files; all cases if none."),
]
FormatOption = Annotated[Format, typer.Option("--format", help="How tables are printed.")]
OutOption = Annotated[Path, typer.Option(metavar="DIR", help="Folder for the results.")]


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each of its `**options`, and hand it their parsed values."""
    signature = inspect.signature(command)
    if "options" not in signature.parameters:
        return command
    options = list(declared(options_of(command)))

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        for name, _, option in options:
            parse = _parse_overrides if option.flag == "--set" else option.parse
            if parse and arguments[name] is not None:
                arguments[name] = parse(arguments[name])
        command(**arguments)

    own = [
        keyword(each.name, each.annotation, each.default)
        for each in signature.parameters.values()
        if each.name != "options"
    ]
    parameters = [*own, *(_flag(*each) for each in options)]
    parameters.sort(key=lambda each: each.name == "style")  # --format comes last in the help
    wrapper.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return wrapper


def _flag(name: str, kind: Any, option: Option) -> inspect.Parameter:
    """Return the parameter from which Typer makes an option's flag."""
    # Of the types that Python takes, the command line reads the first.
    typed, *_ = get_args(kind) or [kind]
    if option.repeats:
        typed = list[str]
    elif option.parse:
        typed = str
    flag = option.flag or f"--{name.replace('_', '-')}"
    if kind == bool | None:
        flag += f"/--no-{flag[2:]}"
    declaration = typer.Option(flag, metavar=option.metavar, help=option.help)
    return keyword(name, Annotated[typed, declaration], option.default)


def _parse_overrides(assignments: list[str]) -> dict[str, Any]:
    from comparisons.cases.lookup import parse_assignments

    return parse_assignments(assignments)

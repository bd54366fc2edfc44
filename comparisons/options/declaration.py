"""What declares an option, and how a function gets its keywords and their help from that.

A set of options is a TypedDict, in which each key is an `Annotated[type, Option(...)]`. A function
takes the set as `**options: Unpack[TheSet]`, and so type checkers know each keyword.
"""

import inspect
import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec, TypeVar, get_args

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")


@dataclass(frozen=True, kw_only=True)
class Option:
    """How an option is explained, and how it is typed on the command line."""

    help: str
    default: Any = None
    python_help: str = ""  # replaces `help` in the docstring, where Python takes other forms
    metavar: str | None = None
    flag: str | None = None  # if it is not the option's name with hyphens
    repeats: bool = False  # whether the flag may be given several times, which makes a list
    parse: Callable[[Any], Any] | None = None  # from the text, or list of texts, to the value


def declared(options: type) -> Iterator[tuple[str, Any, Option]]:
    """Yield the name, the type and the `Option` of each member of a set of options."""
    for name, annotation in options.__annotations__.items():
        kind, option = get_args(annotation)
        yield name, kind, option


def options_of(function: Callable[..., Any]) -> type:
    """Return the set that a function takes as `**options`."""
    return get_args(function.__annotations__["options"])[0]


def with_defaults(options: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the value of each option in a set. Whatever else is given is left out."""
    return {name: given.get(name, option.default) for name, _, option in declared(options)}


def takes_options(function: Callable[Arguments, Answer]) -> Callable[Arguments, Answer]:
    """Fill a function's `**options` with the defaults, and add them to its signature and help."""
    options, signature = options_of(function), inspect.signature(function)
    parameters = [each for each in signature.parameters.values() if each.name != "options"]
    entries = ""
    for name, kind, option in declared(options):
        parameters.append(keyword(name, kind, option.default))
        text = textwrap.fill(option.python_help or option.help, width=92)
        shown = inspect.formatannotation(kind).replace("collections.abc.", "")
        entries += f"\n{name} : {shown}\n{textwrap.indent(text, '    ')}"
    signature = signature.replace(parameters=parameters)

    @wraps(function)
    def wrapper(*arguments: Any, **given: Any) -> Any:
        if unknown := sorted(given.keys() - signature.parameters.keys()):
            raise TypeError(
                f"{function.__name__}() got an unexpected keyword argument {unknown[0]!r}"
            )
        for name, _, option in declared(options):
            if option.parse and not option.repeats and isinstance(given.get(name), str):
                given[name] = option.parse(given[name])
        return function(*arguments, **given | with_defaults(options, given))

    wrapper.__signature__ = signature  # type: ignore[attr-defined]
    wrapper.__annotations__ = {each.name: each.annotation for each in parameters}
    wrapper.__annotations__["return"] = signature.return_annotation
    docstring = inspect.getdoc(function) or ""
    wrapper.__doc__ = docstring.replace("\n\nReturns\n", f"{entries}\n\nReturns\n")
    return wrapper


def keyword(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation
    )

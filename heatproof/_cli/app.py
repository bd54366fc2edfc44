"""The program `heatproof`: its commands, and what becomes of errors and warnings."""

import signal
import sys
import warnings
from importlib import import_module
from typing import Any

import typer

from heatproof._cli.output import BAD_INPUT, tell
from problems.errors import HeatproofError, HeatproofWarning

_COMMANDS = (
    "list",
    "show",
    "run",
    "eval",
    "check",
    "mesh",
    "manufacture",
    "audit",
    "bench",
    "sweep",
)

app = typer.Typer(
    help="Reference solutions for heat conduction, cross-validated by finite elements.",
    epilog="Exit status: 0 fine, 1 a comparison failed, 2 bad input, 3 inconclusive.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _name in _COMMANDS:
    app.command(_name)(import_module(f"heatproof._cli.commands.{_name}").command)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A legacy code page cannot hold λ or ≤, and would end the program in the middle of a table.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    with warnings.catch_warnings():
        warnings.simplefilter("default", HeatproofWarning)
        warnings.showwarning = _show_warning
        # To be told to stop is like Ctrl-C: the workers are ended and the scratch files removed.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            app(arguments, prog_name="heatproof")
        except HeatproofError as error:
            tell(f"error: {error}")
            sys.exit(BAD_INPUT)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"warning: {message}")

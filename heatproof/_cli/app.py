"""The program `heatproof`: its commands, and what becomes of errors and warnings."""

import errno
import os
import signal
import sys
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from comparisons.runtime.memory import collect_garbage_rarely
from heatproof._cli import cases, solvers, studies
from heatproof._cli.options import with_flags
from heatproof._cli.output import BAD_INPUT, tell, tell_error
from problems.errors import OUT_OF_MEMORY, HeatproofError, HeatproofWarning, is_out_of_memory

_STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP", "SIGQUIT")]
_COMMANDS = (
    *(cases.list_cases, cases.show, studies.run, cases.evaluate),
    *(solvers.verify, solvers.check, solvers.estimate),
    *(cases.model, cases.mesh, cases.manufacture, studies.audit, studies.bench, studies.sweep),
)
_RENAMED = {"list_cases": "list", "evaluate": "eval"}  # Python has its own list and eval
# The status that a shell gives a program whose reader has gone.
_PIPE_CLOSED = 141

app = typer.Typer(
    help="Reference solutions for heat conduction, cross-validated by finite elements.",
    epilog=(
        "Exit status: 0 fine, 1 a comparison failed, 2 bad input or a fault of the machine, "
        "3 inconclusive."
    ),
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"heatproof {version('heatproof')}", flush=True)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", is_eager=True, callback=_print_version
        ),
    ] = False,
) -> None:
    """Declare the options that come before any command."""


def _ending_quietly(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that a reader who stops early, as `head` does, is no failure."""

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        try:
            try:
                command(**arguments)
            finally:
                sys.stdout.flush()
        except BrokenPipeError:
            _discard_output()
            raise typer.Exit(_PIPE_CLOSED) from None

    return wrapper


for _command in _COMMANDS:
    app.command(_RENAMED.get(_command.__name__))(_ending_quietly(with_flags(_command)))


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        # A legacy code page cannot hold λ or ≤, and would end the program in the middle of a table.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    collect_garbage_rarely()
    with warnings.catch_warnings():
        warnings.simplefilter("default", HeatproofWarning)
        warnings.showwarning = _show_warning
        for number in _STOP_SIGNALS:
            if signal.getsignal(number) != signal.SIG_IGN:  # as it is under nohup
                signal.signal(number, _stop)
        try:
            app(arguments, prog_name="heatproof")
        except Exception as error:
            message = _explanation(error)
            if message is None:
                raise
            tell_error(message)
            _discard_output()
            sys.exit(BAD_INPUT)


def _stop(number: int, _: object) -> None:
    """Stop as Ctrl-C does, so that the workers are ended and the scratch files removed."""
    # A terminal that closes sends its signal twice, and the second must not cut that short.
    signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _explanation(error: Exception) -> str | None:
    """Return the line for bad input or a fault of the machine, and None for a fault of ours."""
    if isinstance(error, HeatproofError):
        return str(error)
    if is_out_of_memory(error):
        return OUT_OF_MEMORY
    if isinstance(error, OSError) and error.strerror:
        if error.filename is None and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return f"cannot write the output: {error.strerror}. Make room, and run again"
        return f"{error.filename or 'the system reports'}: {error.strerror}"
    return None


def _discard_output() -> None:
    """Drop what cannot be printed. Python would try again as it exits, and change the status."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"warning: {message}")

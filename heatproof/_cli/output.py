"""Results go to standard output. Progress, warnings and errors go to standard error.

Text fits the terminal, or the width in COLUMNS. A pipe gets no colour and no progress bar.
"""

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NoReturn, TextIO

import typer

from comparisons.reports.escaping import for_terminals
from comparisons.reports.tables import Format, Table, wrapped

BAD_INPUT = 2
_EXIT_STATUS = {"fail": 1, "inconclusive": 3}
_COLOURS = {
    "pass": "green",
    "fail": "red",
    "inconclusive": "yellow",
    "measured": "cyan",
    "known": "magenta",
    "skipped": "bright_black",
}


def print_table(table: Table, style: Format, notes: Sequence[str] = ()) -> None:
    """Print a table. In the format `table`, verdicts are in colour and notes go under the rows."""
    if style is Format.TABLE:
        sys.stdout.write(table.as_table(_width(sys.stdout), notes, paint=_in_colour))
    else:
        sys.stdout.write(table.render(style))


def print_text(text: str, label: str = "") -> None:
    """Print a paragraph, indented to stand beside its label."""
    print(wrapped(for_terminals(text), _width(sys.stdout), label))


def print_verdict(verdict: str, reason: str = "", *, subject: str = "") -> None:
    """Print "verdict: reason" or "subject: verdict", with the verdict in colour."""
    before = f"{subject}: " if subject else ""
    text = for_terminals(f"{before}{verdict}: {reason}" if reason else before + verdict)
    lines = wrapped(text, _width(sys.stdout))
    print(lines.replace(before + verdict, before + _in_colour(verdict), 1))


def tell(message: str) -> None:
    """Print a message on standard error, after the results so far."""
    sys.stdout.flush()
    for line in for_terminals(message).split("\n"):
        print(wrapped(line, _width(sys.stderr), rest="  "), file=sys.stderr)


def tell_error(message: str) -> None:
    """Print an error. In a pipe it stays on one line, for scripts and logs."""
    width = _width(sys.stderr) if sys.stderr.isatty() else None
    with suppress(OSError):  # standard error may be on the full disk too
        print(wrapped(for_terminals(message), width, "error: "), file=sys.stderr)


def tell_totals(verdicts: Iterable[str]) -> None:
    """Print a line such as "6 pass, 3 measured"."""
    counts = Counter(verdicts)
    tell(", ".join(f"{counts[verdict]} {verdict}" for verdict in _COLOURS if counts[verdict]))


def exit_with(verdict: str) -> NoReturn:
    raise typer.Exit(_EXIT_STATUS.get(verdict, 0))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """Show a bar, which pulses until it is told how many tasks are done and how many there are."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn(label, markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _width(stream: TextIO) -> int | None:
    """Return the number of columns to fill, or None for a pipe, which takes lines of any length."""
    columns = os.environ.get("COLUMNS", "")
    if columns.isdecimal() and int(columns) > 0:
        return int(columns)
    try:
        return os.get_terminal_size(stream.fileno()).columns or None
    except (OSError, ValueError):
        return None


def _in_colour(verdict: str) -> str:
    if verdict not in _COLOURS or not sys.stdout.isatty() or os.environ.get("NO_COLOR"):
        return verdict
    return typer.style(verdict, _COLOURS[verdict], bold=verdict == "fail")

"""Results go to standard output. Progress, warnings and errors go to standard error."""

import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer

from comparisons.reports.escaping import for_terminals
from comparisons.reports.tables import Format, Table

BAD_INPUT = 2
_EXIT_STATUS = {"fail": 1, "inconclusive": 3}


def print_table(table: Table, style: Format) -> None:
    if style is Format.TABLE and sys.stdout.isatty():
        sys.stdout.write(table.as_table(shutil.get_terminal_size().columns))
    else:
        sys.stdout.write(table.render(style))


def tell(message: str) -> None:
    print(for_terminals(message), file=sys.stderr)


def exit_with(verdict: str) -> NoReturn:
    raise typer.Exit(_EXIT_STATUS.get(verdict, 0))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """A bar that pulses until it is told how many tasks are done and how many there are."""
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn(label, markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)

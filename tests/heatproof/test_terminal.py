"""Output fits the terminal, and a fault of the machine is one line and status 2."""

import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import heatproof
from comparisons.cases.catalogue import NAMES
from comparisons.reports.tables import Table

HEATPROOF = [sys.executable, "-m", "heatproof"]
LEVELS = sorted((Path(__file__).parents[1] / "solver-output/fipy-cell-centres").glob("*.tsv"))


@pytest.mark.parametrize(
    "arguments",
    [
        ["list"],
        *(["show", name] for name in NAMES),
        ["run", "shell", "--jobs", 1],
        ["audit", "spiral"],
        ["check", "--exact", "x", *LEVELS],
    ],
    ids=lambda arguments: "-".join(arguments[:2]),
)
def test_no_line_is_wider_than_the_terminal(cli, monkeypatch, arguments):
    monkeypatch.setenv("COLUMNS", "80")
    finished = cli(*arguments)
    assert finished.out, finished.err
    assert max(map(len, (finished.out + finished.err).splitlines())) <= 80
    assert "\x1b" not in finished.out + finished.err


WORDS = st.lists(st.text("abc", min_size=1, max_size=12), max_size=20).map(" ".join)


@given(st.lists(st.lists(WORDS, min_size=3, max_size=3), min_size=1), st.integers(0, 9), st.data())
def test_a_table_fits_and_loses_nothing(texts, numbers, data):
    width = data.draw(st.integers(50, 120))
    columns = ["", "_", *("_" * 8 for _ in range(numbers)), "__"]
    table = Table(columns, [("-", a + b, *[-1234.56] * numbers, c) for a, b, c in texts])
    shown = table.as_table(width)
    assert max(map(len, shown.splitlines())) <= width
    assert shown.count("-1234.56") == numbers * len(texts)
    assert all(shown.count(letter) == str(texts).count(letter) for letter in "abc")


@pytest.mark.parametrize(("no_color", "coloured"), [("", True), ("1", False)])
def test_a_terminal_gets_colour_unless_it_declines(cli, monkeypatch, no_color, coloured):
    monkeypatch.setenv("NO_COLOR", no_color)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert ("\x1b[" in cli("check", "--exact", "x", *LEVELS).out) == coloured


def test_version(cli):
    assert cli("--version").out == f"heatproof {version('heatproof')}\n"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("argument", ["list", "--help"])
def test_output_onto_a_full_disk(argument):
    with Path("/dev/full").open("w") as full:
        finished = subprocess.run([*HEATPROOF, argument], stdout=full, stderr=subprocess.PIPE)
    assert finished.returncode == 2
    [line] = finished.stderr.splitlines()
    assert b"No space left" in line


def test_a_reader_that_stops_early_is_no_failed_comparison():
    reading, writing = os.pipe()
    os.close(reading)
    finished = subprocess.run([*HEATPROOF, "list"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (finished.returncode, finished.stderr) == (141, b"")


@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("SUPERLU_MALLOC fails for buf")])
def test_running_out_of_memory(refuses, monkeypatch, error):
    def exhaust(*arguments, **options):
        raise error

    monkeypatch.setitem(vars(heatproof), "write_mesh", exhaust)
    refuses(["mesh", "shell", "-o", "tube.msh"], "out of memory")

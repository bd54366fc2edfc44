import io
import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

# The tests already run on every core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import pandas as pd  # noqa: E402
import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

from heatproof._cli.app import main  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def table(self):
        """The output of `--format csv`."""
        assert self.out, self.err
        return pd.read_csv(io.StringIO(self.out))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `heatproof` with some arguments, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as exit_:
            main([str(argument) for argument in arguments])
        return Finished(exit_.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def refuses(cli):
    """Asserts that a command ends with status 2, no output, and one message with these words."""

    def check(arguments, *words):
        finished = cli(*arguments)
        assert (finished.status, finished.out) == (2, "")
        assert len(finished.err.strip().splitlines()) == 1
        for word in words:
            assert word in finished.err

    return check


@pytest.fixture
def points_file(tmp_path):
    def write(**columns):
        path = Path(tmp_path, "points.csv")
        pd.DataFrame(columns).to_csv(path, index=False)
        return path

    return write


@pytest.fixture
def program():
    """The path of a program. CI installs them all, so there a missing one is a failure."""

    def find(name):
        path = shutil.which(name)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture
def compile_latex(program):
    """Compiles a document, and returns the text of its pages."""

    def compile_(path):
        command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", path.name]
        finished = subprocess.run(command, cwd=path.parent, capture_output=True, timeout=120)
        assert finished.returncode == 0, finished.stdout.decode(errors="replace")[-2000:]
        command = [program("pdftotext"), path.with_suffix(".pdf"), "-"]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    return compile_

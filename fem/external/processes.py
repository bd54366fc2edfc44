"""Running another solver's program so that it cannot hang us, fill the disk or outlive us."""

import os
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Self

import psutil

LOG = "solver.log"

# Every process of a solver inherits this variable, so it can be found even if it detaches itself.
_MARK = "HEATPROOF_FOLDER"
_MOST_LOG_MEGABYTES = 100
_BYTES_KEPT_OF_A_LONG_LOG = 100_000
_CHARACTERS_QUOTED = 400
_POLLING_SECONDS = 0.02
_SPARE_BYTES = 65_536  # a disk with less room than this counts as full


class SolverFailure(Exception):
    """A solver gave no result. The message says what it did, as in "wrote nothing"."""

    status: int | None = None  # its exit status, if it ended by itself

    @classmethod
    def with_log(cls, what: str, folder: Path) -> Self:
        """Build the failure, and quote the end of the log in the solver's folder."""
        end = " | ".join(last_lines(folder))[-_CHARACTERS_QUOTED:]
        return cls(f"{what}. Its log ends: {end}" if end else f"{what}, and printed nothing.")


def last_lines(folder: Path) -> list[str]:
    """Return the last lines with text of the log in a solver's folder, fit to be quoted."""
    # Read more than is quoted, since blanks and control characters are dropped.
    text = _end_of(folder / LOG, 20 * _CHARACTERS_QUOTED).decode(errors="replace")
    lines = (" ".join(re.sub(r"[^\w -~]", " ", line).split()) for line in text.splitlines())
    return [line[-_CHARACTERS_QUOTED:] for line in lines if line]


def run_program(
    arguments: Sequence[str], folder: Path, timeout: float, environment: Mapping[str, str]
) -> None:
    """Run a program in a folder, with its output in the log. Raise SolverFailure if it fails."""
    folder = folder.absolute()
    own = {_MARK: str(folder), "PWD": str(folder)}
    with (folder / LOG).open("wb") as log:
        try:
            process = subprocess.Popen(
                arguments,
                cwd=folder,
                env={**os.environ, **own, **environment},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )
        except OSError as error:
            if error.filename is None:  # the system is out of processes, memory or open files
                raise
            raise SolverFailure(f"could not be started: {error.strerror}.") from error
    try:
        with _group_killer(process.pid):
            complaint = _watch(process, folder / LOG, timeout)
    finally:
        process.kill()
        end_programs_in(folder)
        process.wait()
    if _is_too_long(folder / LOG):
        (folder / LOG).write_bytes(_end_of(folder / LOG, _BYTES_KEPT_OF_A_LONG_LOG))
    if complaint:
        failure = SolverFailure.with_log(complaint, folder)
        failure.status = process.returncode
        raise failure


def _group_killer(group: int) -> AbstractContextManager[object]:
    """Start a process that kills a process group when the block ends, or when we are killed.

    It waits for the end of a pipe from us, which the system closes however we end.
    """
    if os.name != "posix":  # Windows has no process groups
        return nullcontext()
    return subprocess.Popen(
        ["/bin/sh", "-c", f"read _; kill -s KILL -- -{group}"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def require_room(folder: Path) -> None:
    """Raise OSError if the files here cannot grow: the disk, a quota or a size limit is reached."""
    largest = max((path.lstat().st_size for path in folder.rglob("*")), default=0)
    with tempfile.TemporaryFile(dir=folder.parent) as probe:
        probe.seek(largest)
        probe.write(bytes(_SPARE_BYTES))


def end_programs_in(folder: Path) -> None:
    """Kill every process that was started for this folder or one inside it, and wait for it."""
    while marked := [each for each in psutil.process_iter() if _belongs_to(each, folder)]:
        for process in marked:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        time.sleep(_POLLING_SECONDS)


def _belongs_to(process: psutil.Process, folder: Path) -> bool:
    try:
        return Path(process.environ().get(_MARK, "")).is_relative_to(folder.absolute())
    except (psutil.Error, OSError):
        return False


def _watch(process: "subprocess.Popen[bytes]", log: Path, timeout: float) -> str:
    """Wait for the process, and return what went wrong, or nothing."""
    deadline = time.monotonic() + timeout
    while process.poll() is None:
        if _is_too_long(log):
            return f"printed over {_MOST_LOG_MEGABYTES} MB, and was stopped"
        if time.monotonic() > deadline:
            return timed_out(timeout)
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLLING_SECONDS)
    status = process.returncode
    if status < 0:
        return f"crashed ({signal.strsignal(-status)})"
    return f"ended with exit status {status}" if status else ""


def timed_out(timeout: float) -> str:
    return f"timed out after {timeout:g} s (--timeout allows more)"


def _is_too_long(log: Path) -> bool:
    return log.exists() and log.stat().st_size > _MOST_LOG_MEGABYTES * 1e6


def _end_of(path: Path, size: int) -> bytes:
    if not path.exists():
        return b""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - size, 0))
        return file.read()

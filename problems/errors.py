"""The errors and the warning that heatproof raises on purpose."""

import difflib
import errno
import re
import warnings
from collections.abc import Iterable

OUT_OF_MEMORY = "out of memory. Use a coarser mesh, fewer points or fewer --jobs"

# How compiled libraries and the loader report that they were refused memory.
_REFUSED_MEMORY = re.compile(
    "malloc fails|bad_alloc|failed to map segment|cannot allocate memory|can't start new thread",
    re.IGNORECASE,
)


class HeatproofError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(HeatproofError, ValueError):
    """The input is wrong. The message names the cause and the cure."""


class NotApplicableError(HeatproofError):
    """The data are valid, but outside the assumptions of this method or study."""


class UnsolvedError(HeatproofError):
    """The data are valid, but the method could not reach an answer that it can vouch for."""


class HeatproofWarning(UserWarning):
    """A result was computed, but there is a stated reason to distrust it."""


def warn(message: str) -> None:
    warnings.warn(message, HeatproofWarning, stacklevel=3)


def is_out_of_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    from_a_library = isinstance(error, ImportError | RuntimeError | OSError)
    return from_a_library and _REFUSED_MEMORY.search(str(error)) is not None


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """Return the error for a misspelt name, which suggests the nearest known one."""
    choices = list(known)
    nearest = difflib.get_close_matches(name.lower(), choices, n=1, cutoff=0.5)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    return InputError(f"unknown {kind} '{name}'.{hint} Choose from: {', '.join(choices)}")


def missing_extra(task: str, extra: str, package: str) -> InputError:
    """Return the error for a task that needs an optional package which is not installed."""
    return InputError(f"{task} needs the extra '{extra}'. Install it with: pip install {package}")

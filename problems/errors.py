"""The errors and the warning that heatproof raises on purpose."""

import difflib
import warnings
from collections.abc import Iterable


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


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """An error for a misspelt name, which suggests the nearest known one."""
    choices = list(known)
    nearest = difflib.get_close_matches(name.lower(), choices, n=1, cutoff=0.5)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    return InputError(f"unknown {kind} '{name}'.{hint} Choose from: {', '.join(choices)}")

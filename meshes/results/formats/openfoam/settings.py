"""What the dictionaries of a case say about its run: whether it is steady, and when it ends."""

import re
from contextlib import suppress
from pathlib import Path

from meshes.results.formats.openfoam.files import dictionary, entry

# The time derivative of the temperature, the enthalpy or the energy, as in ddt(rho,h).
_HEAT_STORAGE = re.compile(r"ddt\((.*,)?[The]\)")


def is_steady(case: Path) -> bool:
    """Return whether the temperature's time scheme, named or else the default, is a steady one."""
    text = dictionary(case / "system/fvSchemes")
    listed = "".join(re.findall(r"\bddtSchemes\s*\{((?:[^{}]|\{[^{}]*\})*)", text))
    schemes = dict(re.findall(r'("[^"]*"|[^\s;"]+)\s+([^;]*);', listed))
    named = [key for key in schemes if _HEAT_STORAGE.fullmatch(key.strip('"'))]
    matching = [key for key in schemes if key[0] == '"' and re.fullmatch(key[1:-1], "ddt(T)")]
    scheme = schemes.get(["default", *matching, *named][-1], "").strip()  # OpenFOAM's precedence
    if macro := re.fullmatch(r"\$\W*(\w+)\W*", scheme):
        scheme = entry(listed, macro[1]) or entry(text, macro[1])
    return "steadyState" in scheme or "localEuler" in scheme


def end_time(case: Path) -> float | None:
    with suppress(ValueError):  # it may be a macro
        return float(entry(dictionary(case / "system/controlDict"), "endTime"))
    return None


def why_unfinished(case: Path, last: float) -> str:
    """Return the evidence, if controlDict asks for a later time folder than the last."""
    control = dictionary(case / "system/controlDict")
    may_converge = "residualControl" in dictionary(case / "system/fvSolution")
    with suppress(ValueError):  # an entry may be a macro
        end, interval = (float(entry(control, key)) for key in ("endTime", "writeInterval"))
        counted = entry(control, "writeControl")
        interval *= float(entry(control, "deltaT")) if counted == "timeStep" else 1
        runs_to_end = entry(control, "stopAt") in ("endTime", "") and not may_converge
        on_schedule = counted in ("timeStep", "runTime", "adjustableRunTime", "adjustable")
        if runs_to_end and on_schedule and last + interval <= end * (1 + 1e-6):
            return f"its last time folder is {last:g}, and its endTime is {end:g}"
    return ""

"""The list of built-in cases. Each is a folder beside this file that declares its `CASE`."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from comparisons.cases.presets import PRESETS
from problems.errors import unknown_name

if TYPE_CHECKING:
    from comparisons.studies.case import Case


class Entry(NamedTuple):
    case: str
    coordinates: str
    methods: str
    problem: str


# Written out so that listing the cases loads no numerical library. A test keeps it true.
CATALOGUE = (
    Entry(
        "shell", "r", "bessel, series-1, series-2, fem", "tube with a temperature-dependent source"
    ),
    Entry("plate", "z, t", "front-tracking, biot, fem", "heated plate with banded properties"),
    Entry("spiral", "r, phi", "rational, fourier, fem", "quadrilateral of logarithmic spirals"),
    Entry("rod", "r, z, t", "bessel, fin, fin-refined, fem", "finite cylinder, cooled at its side"),
    Entry("pin", "r, z, t", "thin-plate, lumped, fem-thin-plate, fem", "rod through a plate"),
    Entry("laser", "r, phi, z, t", "kernel, series, fem", "cylinder under a Gaussian beam"),
    Entry("weld", "r, t", "hantush, fem", "point source in a cooled sheet"),
    Entry("wall", "x, t", "laplace, spectral, fem", "layered slab, cylinder or sphere"),
    Entry("melt", "x, t", "neumann, fem", "melting or freezing from a held surface"),
    Entry("block", "x, y, z, t", "green, fem", "rectangle or box, with a moving beam"),
    Entry("body", "x, y", "fem, exact, fem-even", "any body of several materials: boxes or a mesh"),
)
NAMES = tuple(entry.case for entry in CATALOGUE)


def cases_and_presets() -> list[Entry]:
    """Return the rows of `list`: the cases, and then the presets."""
    cases = {entry.case: entry for entry in CATALOGUE}
    presets = [
        Entry(
            preset.name,
            preset.coordinates or cases[preset.case].coordinates,
            preset.methods or cases[preset.case].methods,
            f"preset of {preset.case}: {preset.summary}",
        )
        for preset in PRESETS.values()
    ]
    return [*CATALOGUE, *presets]


def built_in(name: str) -> "Case":
    """Import the case of this name."""
    if name not in NAMES:
        raise unknown_name("case", name, NAMES)
    case: Case = import_module(f"{__package__}.{name}").CASE
    return case

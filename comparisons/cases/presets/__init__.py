"""Named benchmarks: case files that ship in the package, in a folder for each case."""

from math import inf
from pathlib import Path
from typing import NamedTuple


class Preset(NamedTuple):
    name: str
    case: str
    summary: str
    source: str = "an example of heatproof's own, with typical properties"
    time: float | None = None  # at which `verify` compares: that of the published result
    methods: str = ""  # with the reference first, if only some of the case's methods apply
    coordinates: str = ""  # if they are not those of the case's defaults

    @property
    def path(self) -> Path:
        return Path(__file__).parent / self.case / f"{self.name}.toml"


_NAFEMS = 'NAFEMS, "The Standard NAFEMS Benchmarks", 1990'
_SPECTRAL = "spectral, fem"
_SECOND_HAND = "Its data and targets are second-hand, so meeting them certifies nothing"
_OUR_TOLERANCES = f"{_SECOND_HAND}, and the tolerances are ours"


def _iso(number: int, summary: str, coordinates: str, project: str) -> Preset:
    caveat = _SECOND_HAND if number == 2 else _OUR_TOLERANCES
    source = f"ISO 10211, case {number}, as given by {project}. {caveat}"
    summary = f"ISO 10211 case {number}, {summary}"
    return Preset(f"iso-10211-{number}", "body", summary, source, coordinates=coordinates)


def _sfpe(number: int, summary: str, time: float = 10800.0, coordinates: str = "x, y, t") -> Preset:
    source = f"SFPE S.02, case {number}, as given by firemodels/fds. {_OUR_TOLERANCES}"
    summary = f"SFPE S.02 case {number}, {summary}"
    return Preset(f"sfpe-{number}", "body", summary, source, time=time, coordinates=coordinates)


_PRESETS = (
    Preset("furnace", "wall", "furnace wall of two layers with a contact"),
    Preset("fuel-rod", "wall", "clad rod with a source and a gap"),
    Preset("insulated-sphere", "wall", "hollow sphere, heated from inside"),
    Preset(
        "nafems-t2",
        "wall",
        "NAFEMS T2, a radiating bar",
        source=f"{_NAFEMS}, test T2; the start, the heat capacity and the tolerance are ours",
        # Its steady state is a straight line, which any mesh gets exactly: that shows no order.
        methods=_SPECTRAL,
    ),
    Preset(
        "nafems-t3",
        "wall",
        "NAFEMS T3, a bar whose end follows a sine",
        source=f"{_NAFEMS}, test T3; the tolerance is ours",
        time=32.0,
        methods=_SPECTRAL,
    ),
    Preset(
        "steel-in-fire",
        "wall",
        "steel plate in the standard fire",
        source="the fire curve of ISO 834, and tables that sample the steel of EN 1993-1-2",
        methods=_SPECTRAL,
    ),
    Preset("radiating-sphere", "wall", "ceramic ball that cools by radiation", methods=_SPECTRAL),
    Preset("lagged-pipe", "wall", "lagged pipe whose fluid follows a table", methods=_SPECTRAL),
    Preset(
        "kirchhoff-slab",
        "wall",
        "slab whose λ and C rise alike with T",
        source="an example of heatproof's own, which Kirchhoff's transform solves exactly",
        methods=_SPECTRAL,
    ),
    Preset("ice", "melt", "water that freezes"),
    Preset("aluminium", "melt", "metal that melts from cold"),
    Preset("alloy", "melt", "alloy that freezes over a range"),
    Preset("one-phase", "melt", "wax that melts from its melting point"),
    Preset("steel-block", "block", "box with a source, a held face and three films"),
    Preset(
        "nafems-t4",
        "block",
        "NAFEMS T4, a plate with a held edge and films",
        source=f"{_NAFEMS}, test T4; the heat capacity and the tolerance are ours",
        time=inf,
        coordinates="x, y, t",
    ),
    Preset(
        "exactpack-rectangle",
        "block",
        "square with one hot side and three cold ones",
        source="the defaults of the solver Rectangle in ExactPack, Los Alamos National Laboratory",
        coordinates="x, y, t",
    ),
    Preset("orthotropic-films", "block", "orthotropic slab with five different films"),
    Preset("steel-track", "block", "one fast laser track, as in additive manufacturing"),
    Preset("weld-path", "block", "beam that turns, rests and passes near an edge"),
    _iso(1, "half a square column", "x, y", "sebbypy/MScalculator"),
    _iso(2, "a roof with an aluminium profile", "x, y", "sebbypy/MScalculator"),
    _iso(3, "the corner of two rooms, with a balcony", "x, y, z", "feelpp/feelpp"),
    _iso(4, "an iron bar through insulation", "x, y, z", "feelpp/feelpp"),
    _sfpe(7, "a concrete column in the standard fire"),
    _sfpe(8, "that column, with a conductivity in T"),
    _sfpe(9, "a filled steel tube in hot gas"),
    _sfpe(13, "a moist concrete column in the standard fire"),
    _sfpe(16, "a plate that is irradiated in part", time=3600.0, coordinates="x, y, z, t"),
    Preset(
        "nafems-cylinder",
        "body",
        "NAFEMS, a hollow cylinder with a flux on part of its bore",
        source=f"NAFEMS, as given by featool-multiphysics and FinEALE. {_OUR_TOLERANCES}",
    ),
)
PRESETS = {preset.name: preset for preset in _PRESETS}

"""Named benchmarks: case files that ship in the package, in a folder for each case."""

from math import inf
from pathlib import Path
from typing import NamedTuple


class Preset(NamedTuple):
    name: str
    case: str
    summary: str
    source: str = "an example of heatproof's own, with typical properties"
    target: str = ""  # the published result
    time: float | None = None  # at which `verify` compares: that of the published result
    methods: str = ""  # with the reference first, if only some of the case's methods apply
    coordinates: str = ""  # if they are not those of the case's defaults

    @property
    def path(self) -> Path:
        return Path(__file__).parent / self.case / f"{self.name}.toml"


_NAFEMS = 'NAFEMS, "The Standard NAFEMS Benchmarks", 1990'
_SPECTRAL = "spectral, fem"

_PRESETS = (
    Preset("furnace", "wall", "furnace wall of two layers with a contact"),
    Preset("fuel-rod", "wall", "clad rod with a source and a gap"),
    Preset("insulated-sphere", "wall", "hollow sphere, heated from inside"),
    Preset(
        "nafems-t2",
        "wall",
        "NAFEMS T2, a radiating bar",
        source=f"{_NAFEMS}, test T2; the start and the heat capacity are ours",
        target="927 K at x = 0.1 m in the steady state",
        # Its steady state is a straight line, which any mesh gets exactly: that shows no order.
        methods=_SPECTRAL,
    ),
    Preset(
        "nafems-t3",
        "wall",
        "NAFEMS T3, a bar whose end follows a sine",
        source=f"{_NAFEMS}, test T3",
        target="36.6 °C at x = 0.08 m and t = 32 s",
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
        source=f"{_NAFEMS}, test T4; the heat capacity is ours",
        target="18.25 °C at x = 0.6 m, y = 0.2 m in the steady state",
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
)
PRESETS = {preset.name: preset for preset in _PRESETS}

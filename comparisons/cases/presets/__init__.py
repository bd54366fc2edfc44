"""Named benchmarks: case files that ship in the package, in a folder for each case."""

from pathlib import Path
from typing import NamedTuple


class Preset(NamedTuple):
    name: str
    case: str
    summary: str
    source: str = "an example of heatproof's own, with typical properties"
    target: str = ""  # the published result
    methods: str = ""  # with the reference first, if only some of the case's methods apply

    @property
    def path(self) -> Path:
        return Path(__file__).parent / self.case / f"{self.name}.toml"


_PRESETS = (
    Preset("furnace", "wall", "furnace wall of two layers with a contact"),
    Preset("fuel-rod", "wall", "clad rod with a source and a gap"),
    Preset("insulated-sphere", "wall", "hollow sphere, heated from inside"),
    Preset("steel-block", "block", "box with a source, a held face and three films"),
    Preset(
        "nafems-t4",
        "block",
        "NAFEMS T4: plate with a held edge and films",
        source='NAFEMS, "The Standard NAFEMS Benchmarks", 1990, test T4; the heat capacity is ours',
        target="18.25 °C at x = 0.6 m, y = 0.2 m in the steady state",
    ),
    Preset(
        "exactpack-rectangle",
        "block",
        "square with one hot side and three cold ones",
        source="the defaults of the solver Rectangle in ExactPack, Los Alamos National Laboratory",
    ),
    Preset("orthotropic-films", "block", "orthotropic slab with five different films"),
    Preset("steel-track", "block", "one fast laser track, as in additive manufacturing"),
    Preset("weld-path", "block", "beam that turns, rests and passes near an edge"),
)
PRESETS = {preset.name: preset for preset in _PRESETS}

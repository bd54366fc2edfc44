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
)
PRESETS = {preset.name: preset for preset in _PRESETS}

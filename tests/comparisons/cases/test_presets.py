from pathlib import Path

import pytest

import heatproof
from comparisons.cases.catalogue import NAMES, cases_and_presets
from comparisons.cases.lookup import load, load_each
from comparisons.cases.presets import PRESETS

REFERENCE = Path(__file__).parents[2] / "reference"
LISTED = {entry.case: entry for entry in cases_and_presets()}


@pytest.mark.parametrize("preset", PRESETS.values(), ids=PRESETS)
def test_a_preset_holds_the_data_of_its_reference_values(preset):
    setup = load(preset.name)
    assert setup.problem == load(REFERENCE / preset.case / f"{preset.name}.toml").problem
    assert LISTED[preset.name].methods.split(", ")[0] == setup.case.reference.name
    assert LISTED[preset.name].coordinates == ", ".join(setup.problem.coordinates)


def test_every_shipped_file_is_a_preset_with_a_name_of_its_own():
    folder = PRESETS["furnace"].path.parents[1]
    assert set(folder.glob("*/*.toml")) == {preset.path for preset in PRESETS.values()}
    assert not set(PRESETS) & set(NAMES)


def test_show_names_the_preset_only_while_its_data_are_unchanged(cli):
    assert "fuel-rod: clad rod" in cli("show", "fuel-rod").out
    assert heatproof.describe("fuel-rod", {"outer.film": 10}).preset == ()


def test_a_preset_is_labelled_by_its_name():
    assert list(load_each(["wall", "furnace", "furnace"], None)) == ["wall", "furnace", "furnace-2"]


def test_a_misspelt_preset_is_suggested(refuses):
    refuses(["show", "fuelrod"], "Did you mean 'fuel-rod'")

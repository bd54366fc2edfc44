"""Case files that release 0.1 wrote with `show --toml`, beside the values that it gave for them."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

import heatproof

FILES = sorted((Path(__file__).parent / "stored" / "case-files-0.1").glob("*.toml"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_a_stored_case_file_keeps_its_data_and_its_values(path):
    shown = tomllib.loads(heatproof.describe(path).toml)
    assert shown == tomllib.loads(path.read_text(encoding="utf-8"))

    before = pd.read_csv(path.with_suffix(".csv"), float_precision="round_trip")
    today = heatproof.evaluate(path, before.drop(columns=["temperature", "error_estimate"]))
    allowed = before["error_estimate"] + today["error_estimate"]
    assert ((today["temperature"] - before["temperature"]).abs() <= allowed).all()

"""Every value in tests/reference, which were computed apart from this code, through `eval`."""

from pathlib import Path

import pandas as pd
import pytest

FOLDER = Path(__file__).parent / "reference"
SETS = [
    pytest.param(path, method, id=f"{path.parent.name}-{path.stem}-{method}")
    for path in sorted(FOLDER.glob("*/*.csv"))
    if path.parent.name != "body"  # whose tests take the points and the totals from one solution
    for method in pd.read_csv(path)["method"].unique()
]


@pytest.mark.parametrize(("path", "method"), SETS)
def test_every_row_is_within_its_tolerance(cli, path, method):
    expected = pd.read_csv(path).query("method == @method").reset_index(drop=True)
    expected.to_csv("points.csv", index=False)

    finished = cli(
        "eval",
        path.with_suffix(".toml"),
        "--at",
        "points.csv",
        "--method",
        method,
        "--format",
        "csv",
    )

    assert finished.status == 0, finished.err
    table = finished.table
    expected["found"] = [table.loc[row, name] for row, name in enumerate(expected["quantity"])]
    close = (expected["found"] - expected["value"]).abs() <= expected["tolerance"]
    assert close.all(), expected[~close].to_string()

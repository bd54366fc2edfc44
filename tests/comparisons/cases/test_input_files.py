from pathlib import Path

import pandas as pd
import pytest

import heatproof
from comparisons.cases.lookup import load, parse_assignments
from problems.cases.wall import Wall
from problems.errors import InputError

CLEAN = """\
# Oven at 900 °C
case = "wall"
inner_position = 0.5
layers = [{ thickness = 0.009, conductivity = 1.5, heat_capacity = 2e6 }]
outer = { film = 12.5, ambient = 25 }
"""
WALL = Wall(
    inner_position=0.5,
    layers=[{"thickness": 0.009, "conductivity": 1.5, "heat_capacity": 2e6}],
    outer={"film": 12.5, "ambient": 25},
)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "case.toml").write_bytes(text.encode(encoding))
        return load(tmp_path / "case.toml").problem

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_case_file_in_any_encoding(read, encoding):
    assert read(CLEAN.replace("25", '"25 °C"').replace("\n", "\r\n"), encoding) == WALL


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.upper(),
        CLEAN.replace(".", ","),
        CLEAN.replace("2e6", "2.D+06").replace("0.5", ".5"),
        CLEAN.replace("0.009", "9 mm").replace("0.5", "50 cm  # from the door"),
        CLEAN.replace('"wall"', "wall"),
        CLEAN.replace('"wall"', "“wall”").replace(" = ", "\N{NO-BREAK SPACE}= "),
        CLEAN.replace("12.5, ", "12.5,"),
    ],
)
def test_a_case_file_as_people_type_it(read, text):
    assert read(text) == WALL


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("0.5", "1,500"), "inner_position: '1,500' could be 1500 or 1.500"),
        (CLEAN + "Inner_Position = 1", "given twice"),
        (CLEAN + "thresholds = [100,5, 200,5]", "write decimal points"),
        (CLEAN + "outer film", "line 6"),
        (CLEAN.replace("case", "# case"), "does not name its case"),
        (CLEAN + "#" * 10**6, "up to 1 MB"),
    ],
    ids=range(6),
)
def test_a_case_file_that_is_not_clear_is_refused(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_set_is_as_forgiving():
    typed = [
        "Outer={ Film = 12,5, ambient = 25 }",
        "inner_position=5D-1",
        "layers.0.thickness=9 mm",
    ]
    wall = load("wall", parse_assignments(typed)).problem
    assert (wall.outer, wall.inner_position, wall.edges[1]) == (WALL.outer, 0.5, 0.509)


@pytest.mark.parametrize(
    "text", ["X,T\n0.02,1800", "x [mm];t [h];T\n20;0,5;617", "T [°C],x,Time\n617,0.02,1800"]
)
def test_eval_finds_the_time(cli, text):
    Path("points.csv").write_text(text, encoding="utf-8")
    table = cli("eval", "wall", "--at", "points.csv", "--format", "csv").table
    assert table[["x", "t"]].to_numpy().tolist() == [[0.02, 1800]]


def test_eval_never_takes_a_temperature_for_the_time(refuses):
    Path("points.csv").write_text("x,T [K]\n0.02,300")
    refuses(["eval", "wall", "--at", "points.csv"], "need the columns x, t")


def test_columns_in_memory_follow_the_same_rules():
    table = heatproof.evaluate("wall", pd.DataFrame({"X [mm]": [20], "T": [1800], 3: ["note"]}))
    assert table[["x", "t"]].to_numpy().tolist() == [[0.02, 1800]]

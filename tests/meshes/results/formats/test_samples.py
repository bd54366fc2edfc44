"""Small files in the formats of many programs, each with a known field or a needed message."""

import csv
import shlex
import shutil
from pathlib import Path

import pytest

import heatproof
from meshes.results.reading import read_result
from meshes.results.selection import Selection
from problems.errors import InputError

SAMPLES = Path(__file__).parents[3] / "solver-output" / "formats"
with (SAMPLES / "expected.csv").open() as table:
    ROWS = list(csv.DictReader(table))


def checked(arguments):
    words, options, files = iter(shlex.split(arguments)), {}, []
    for word in words:
        if word.startswith("--"):
            options[word[2:]] = float(next(words)) if word == "--time" else next(words)
        else:
            files.append(SAMPLES / word)
    return heatproof.check(results=files, **options)


@pytest.mark.parametrize("row", ROWS, ids=[row["kind"] for row in ROWS])
def test_a_sample_gives_its_field_or_says_what_to_do(row):
    if row["message"]:
        with pytest.raises(InputError, match=row["message"]):
            checked(row["arguments"])
    elif row["order"]:
        found = checked(row["arguments"])
        assert found.verdict == "pass"
        assert found.levels["order"].iloc[-1] == pytest.approx(float(row["order"]), abs=0.1)
    else:
        assert checked(row["arguments"]).levels["max"].iloc[-1] <= float(row["max_error"])


@pytest.mark.parametrize(
    ("name", "columns"),
    [("line_T.xy", "x,T"), ("elmer_line.dat", "_,_,_,x,y,z,T"), ("tec_line.dat", "x,u")],
)
def test_columns_are_named_by_the_user(name, columns):
    result = read_result(SAMPLES / name, name, Selection(columns=columns))
    assert result.values == pytest.approx(300 + 10 * result.x[0])
    assert len(result.values) == 9


@pytest.mark.parametrize(
    "name",
    [
        "calculix.frd",
        "steps.msh",
        "view.pos",
        "steps.med",
        "unset_time.e",
        "result.vtkhdf",
        "rect.vtr",
    ],
)
def test_a_file_is_known_by_its_contents(name, tmp_path):
    copy = shutil.copyfile(SAMPLES / name, tmp_path / "result.out")
    assert (
        read_result(copy, name).values.tolist() == read_result(SAMPLES / name, name).values.tolist()
    )

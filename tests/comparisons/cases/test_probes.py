import numpy as np
import pytest

from comparisons.cases.points import read_probes
from problems.errors import InputError


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("name,x [mm],t [min]\nCore,50,1\nTop edge,20,inf\n", ["Core", "Top edge"]),
        ("id,Probe,x [mm],t [min]\n7,1,50,1\n8,2b,20,inf\n", ["1", "2b"]),
        ("x [mm],t [min],ID\n50,1,7\n20,inf,8\n", ["7", "8"]),
        ("x [mm];t [min];label\n50,0;1;\n20;inf;a\n", ["", "a"]),
        ("x [mm],t [min]\n50,1\n20,inf\n", ["", ""]),
    ],
)
def test_probes_keep_their_names_units_and_times(tmp_path, text, names):
    (tmp_path / "probes.csv").write_text(text)
    probes = read_probes(tmp_path / "probes.csv")
    assert (probes.names, probes.units) == (names, {"x": "mm", "t": "min"})
    assert probes.points["x"] == pytest.approx([0.05, 0.02])
    assert probes.points["t"] == pytest.approx([60, np.inf])


def test_in_memory_one_value_stands_for_a_column():
    probes = read_probes({"name": "Core", "x": 0.1, "t": [1, 2]})
    assert (probes.names, list(probes.points["x"])) == (["Core", "Core"], [0.1, 0.1])


@pytest.mark.parametrize(
    ("at", "message"),
    [
        ({"x": [np.inf]}, "finite"),
        ({"x": [1], "t": [np.nan]}, "finite"),
        ({"name": ["a"]}, "no coordinate"),
        ({"x": [1, 2, 3], "name": ["a", "b"]}, "3 probes, and 2 names"),
    ],
)
def test_bad_probes_are_named(at, message):
    with pytest.raises(InputError, match=message):
        read_probes(at)

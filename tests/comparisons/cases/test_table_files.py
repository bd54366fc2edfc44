import pytest

from comparisons.cases.table_files import with_tables_read
from problems.errors import InputError

PLAIN = [[0.0, 20.5], [10.0, 450.0]]
WITH_UNITS = [["0.0 min", "20.5 °C"], ["10.0 min", "450.0 °C"]]


def read(folder, text, name="ambient", encoding="utf-8"):
    (folder / "curve.csv").write_text(text, encoding=encoding, newline="")
    return with_tables_read({"layers": [{name: {"file": "curve.csv"}}]}, folder)["layers"][0][name]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("t,ambient\n0,20.5\n10,450\n", PLAIN),
        ("0,20.5\n10,450", PLAIN),
        ("t,gas,remarks\n0,20.5,door shut\n10,450,\n", PLAIN),
        ("Trial 7 of 2024\nt,gas\n0,20.5\n10,450\n", PLAIN),
        ("0 20,5\n10 450,0", PLAIN),
        ("Zeit;Ofen\r\n0;20,5\r\n10;450\r\n;\r\n", PLAIN),
        ("2024 trial\n\n# t  gas\n  0.0  2.05D+01\n 10.0  4.5E2\n", PLAIN),
        ("gas\ttime\n20.5\t0\n450\t10\n", PLAIN),
        ('"t","gas",\n"0","20,5",\n"10","450",\n', PLAIN),
        ("| t | gas |\n|---|---|\n| 0 | 20.5 |\n| 10 | 450 |\n", PLAIN),
        ("Trial 7, furnace B\ntime [min],T (°C)\n0,20.5\n10,450\n", WITH_UNITS),
        ("Zeit;Gas\nmin;°C\n0;20,5\n10;450\n", WITH_UNITS),
        ("gas [°C],time_min\n20.5,0\n450,10\n", WITH_UNITS),
        ("min,gas [°C]\n0,20.5\n10,450\n", WITH_UNITS),
        ("t,t_min\n0,20.5\n10,450\n", PLAIN),
        ("Zeit,T_s\n0,20.5\n10,450\n", PLAIN),
        ("Zeit,h\n0,20.5\n10,450\n", PLAIN),
        ("t,y_mm,x mm\n0,2,1\n", [[0, "1.0 mm", "2.0 mm"]]),
        ("t,y,x\n0,2,1\n5,4,3\n", [[0, 1, 2], [5, 3, 4]]),
    ],
)
def test_a_table_is_read_as_people_save_it(tmp_path, text, rows, encoding):
    assert read(tmp_path, text, encoding=encoding) == rows


@pytest.mark.parametrize("text", ["T,k(T)\n0,20.5\n10,450", "k,TEMPERATURE\n20.5,0\n450,10"])
def test_the_temperature_leads_the_table_of_a_property(tmp_path, text):
    assert read(tmp_path, text, "conductivity") == PLAIN


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("t,gas\n", "no rows of numbers"),
        ("t,gas\n0,2O\n10,450\n20,500\n", "line 2 is neither"),
        ("t,gas\n0,20\n10,\n", "line 3"),
        ("t,gas\n0,20\n10,nan\n", "line 3"),
        ("t,gas\n0,20,5\n10,450,5\n", "more values than the header"),
        ("t\tgas\n0\t20\n10\t1,250\n", "1250 or 1.250"),
    ],
)
def test_a_doubtful_table_is_refused_by_name(tmp_path, text, words):
    with pytest.raises(InputError, match=rf"layers\.0\.ambient: .*curve\.csv: .*{words}"):
        read(tmp_path, text)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"flux: cannot read the table .*absent\.csv"):
        with_tables_read({"flux": {"file": "absent.csv"}}, tmp_path)

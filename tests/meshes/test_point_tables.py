import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meshes.point_tables import read_point_table, reading
from problems.errors import InputError

CLEAN = "r,T\n0.009,1234.5\n0.0125,-3.25\n"
COLUMNS = {"r": [0.009, 0.0125], "T": [1234.5, -3.25]}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "table.csv"


@pytest.fixture(scope="module")
def read(path):
    def read(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding) if isinstance(text, str) else text)
        return read_point_table(path)

    return read


def as_lists(columns):
    return {name: values.tolist() for name, values in columns.items()}


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",\n,,\n\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", "\t").replace(".", ","),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("-", "−"),
        f"Run 7, 2024: T along r\n\n{CLEAN}# end\n",
        f"T\n{CLEAN}".replace(",", "\t"),
        f"sep=,\n{CLEAN}",
        "# r T\n# taken along z\n  9.0D-03   1.2345d+03\n  1.25D-02  -3.25\n",
        'R [MM],note,T (°C)\n9,"a, b",1234.5\n12.5,,-3.25',
        '"Radius, mm";"t, °C"\n9;1.234,5\n12,5;(3,25)\n',
        'r/mm,T\n"9","1,234.5"\n"12.5",-3.25\n',
        "r [mm]   T [K]\n-----   -----\n9   1234.5\n12.5   -3.25\n",
        "r,T\n[mm],[K]\n9,1234.5\n12.5,-3.25\n",
        "| r | T |\n|---|--:|\n| 0.009 | 1234.5 |\n| 0.0125 | -3.25 |\n",
        ",r,T,flag\n0,0.009,1234.5,True\n1,0.0125,-3.25,False\n",
    ],
)
def test_a_table_as_people_save_it_reads_like_the_clean_one(read, text):
    assert as_lists(read(text).columns) == COLUMNS


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1251"]
)
def test_any_encoding(read, encoding):
    table = read("r [µm],T [°C]\n9000,1234.5\n12500,-3.25\n", encoding)
    assert as_lists(table.columns) == COLUMNS
    assert table.units == {"r": "µm", "T": "°C"}


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Z,t,T", ["z", "t", "T"]),
        ("Z,T,TEMPERATURE", ["z", "t", "TEMPERATURE"]),
        ("Z,T [s],t [K]", ["z", "t", "T"]),
        ("X,Time,T", ["x", "t", "T"]),
        ('"u","Points:0","Points:1"', ["u", "x", "y"]),
        ("R,Phi,dT/dx", ["r", "phi", "dT/dx"]),
    ],
)
def test_names(read, header, names):
    assert list(read(f"{header}\n1,2,3\n").columns) == names


def test_angles_and_times_are_converted(read):
    columns = read("phi [deg],t [min]\n90,2\n180,inf\n").columns
    assert columns["phi"] == pytest.approx([np.pi / 2, np.pi])
    assert columns["t"].tolist() == [120, np.inf]


@pytest.mark.parametrize("gap", ["     ", ","])
def test_comsol_has_a_column_per_time(read, gap):
    lines = [
        ["% Description:", "Temperature at x"],
        ["% Length unit:", "mm"],
        ["% X", "Y", "T (K) @ t=0", "T (K) @ t=1.5E-1"],
        ["1", "2", "300", "310"],
        ["3", "4", "300", "NaN"],
    ]
    table = read("\n".join(map(gap.join, lines)))
    assert as_lists(table.columns) == {"x": [0.001, 0.003], "y": [0.002, 0.004]}
    assert list(table.series["T"]) == [0, 0.15]
    np.testing.assert_array_equal(table.series["T"][0.15], [310, np.nan])
    assert table.units["T"] == "K"


@given(st.lists(st.floats(allow_nan=False), min_size=1), st.sampled_from(["e", "D"]), st.booleans())
def test_every_digit_is_kept(read, values, exponent, decimal_comma):
    cells = [f"{value:.17e}".replace("e", exponent) for value in values]
    text = "x;name\n" + "".join(f"{cell};a\n" for cell in cells)
    assert read(text.replace(".", ",") if decimal_comma else text).columns["x"].tolist() == values


def test_a_fortran_exponent_of_three_digits(read):
    assert read("x T\n1 0.25-102\n").columns["T"].tolist() == [0.25e-102]


@pytest.mark.parametrize("cells", [("NaN", "-nan"), ("1", "*****"), ("1", "")])
def test_a_field_without_a_number_is_nan_there_and_not_dropped(read, cells):
    assert np.isnan(read("x,T\n0,{}\n1,{}\n".format(*cells)).columns["T"][1])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no points"),
        ("x,T\n", "no points"),
        ("1,2\n3,4\n", "no header"),
        ("x,T\n1,2\n\n# note\nn/a,3\n", "line 5: x must be a number, not 'n/a'"),
        ("x,T\n#DIV/0!,2\n1,3\n", "line 2: x must be a number"),
        ("x,T\n,2\n1,3\n", "line 2: x must be a number, not an empty cell"),
        ("x,T\n1,5,2,5\n", "line 2 has more values"),
        ("x,T\n1,2\n1,5,2,5\n", "line 3 has more values"),
        ("x y T\n1 2 3\n1 3\n", "line 3 has fewer values"),
        ("x\tT\n1\t1,250\n", "'1,250' could be 1250 or 1.250"),
        ("x;T\n0,5;1.250\n1;2,5\n", "'1.250' could be 1250 or 1.250"),
        ("x;T\n0,5;1.250\n1;300\n", "'1.250' could be 1250 or 1.250"),
        ("X,T,T\n1,2,3\n", "Call the time t and the temperature T"),
        ("x [kg],T\n1,2\n", "cannot convert 'kg' to m"),
        ('x,T\n1,2\n3,"4', "never closed"),
        (b"\x89HDF\r\n\x1a\n\0\0\0" + bytes(range(256)), "not a text file"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused_with_the_cause(read, text, words):
    with pytest.raises(InputError, match=r"table\.csv") as error:
        read(text)
    assert words in str(error.value)


@given(st.lists(st.sampled_from([*'xT1,;.\t"#%[]( -\n', "\n", "x,T\n", "1,2\n", "@ t=1"])))
def test_no_text_ends_in_a_traceback(read, pieces):
    try:
        columns = read("".join(pieces)).columns
    except InputError:
        return
    assert len({len(values) for values in columns.values()}) == 1


def test_a_workbook_is_read_from_its_one_sheet_with_points(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "points.XLSX"
    book.active.append(["Notes"])
    sheet = book.create_sheet("Results")
    for row in [["Run 7"], [], [None, "r [mm]", "T"], [None, 9, 1234.5], [None, "12,5", -3.25]]:
        sheet.append(row)
    book.save(path)
    assert as_lists(read_point_table(path).columns) == COLUMNS

    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(InputError, match="Results, Results Copy all hold tables"):
        read_point_table(path)


def test_a_file_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(reading, "MOST_MEGABYTES", 1)
    with pytest.raises(InputError, match="up to 1 MB"):
        read("x\n" + "1\n" * 500_000)


@pytest.mark.parametrize(
    "header",
    [
        "X Location (mm),Y Location (mm)",
        "Position[X] (mm),Centroid[Y] (mm)",
        "X [ mm ],Y [ mm ]",
        "CoordinateX [mm],COOR_Y [mm]",
        "COORD.COOR1 (mm),coordinate 2 (mm)",
        "Position (mm),Position (mm)\nx,y",
    ],
)
def test_the_names_that_programs_give_to_coordinates(read, header):
    assert as_lists(read(f"{header}\n1,2\n").columns) == {"x": [0.001], "y": [0.002]}


@pytest.mark.parametrize(
    ("stamp", "times"),
    [
        ("# t = {}", [1, 2]),
        ("Time: {} min", [60, 120]),
        ("% step 7, time = {}.0D+00, dt = 0.1", [1, 2]),
        ("t={}\nx T", [1, 2]),
        ("# output 4 (t = {})\n# CPU time = 9", [1, 2]),
    ],
)
def test_each_block_of_rows_has_the_time_above_it(read, stamp, times):
    text = "x T\n" + "".join(f"{stamp.format(n)}\n0 {n}\n1 {n}\n\n" for n in (1, 2))
    assert read(text).columns["t"].tolist() == np.repeat(times, 2).tolist()


def test_the_runs_of_a_comsol_sweep_are_fields_of_their_own(read):
    table = read("% x  T (K) @ t=1, h=5  T (K) @ t=1, h=6\n0 1 2\n")
    assert {name: by_time[1][0] for name, by_time in table.series.items()} == {
        "T @ h=5": 1,
        "T @ h=6": 2,
    }


@pytest.mark.parametrize(
    "text",
    [
        "1 0.009 1234.5\n2 0.0125 -3.25\n",
        "Run 7\n1, 0.009, 1234.5,\n2, 0.0125, -3.25,\n",
        "1 0,009 1234,5\n2 0,0125 -3,25\n",
        "id;Abstand [mm];Wert\n1;9;1234,5\n2;12,5;-3,25\n",
        "z,Abstand,x\n-,[mm],[K]\n1,9,1234.5\n2,12.5,-3.25\n",
    ],
)
def test_given_names_replace_the_header_and_keep_its_units(path, text):
    path.write_text(text)
    assert as_lists(read_point_table(path, ["_", "r", "T"]).columns) == COLUMNS
    with pytest.raises(InputError, match="3 columns, and --columns names 2"):
        read_point_table(path, ["r", "T"])


def workbook(path, rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for span in merged:
        book.active.merge_cells(span)
    book.save(path / "points.xlsx")
    return path / "points.xlsx"


def test_formulas_that_were_never_calculated_are_not_dropped(tmp_path):
    rows = [["x", "T"], [0, 300], ["=A2+1", "=B2+10"]]
    with pytest.raises(InputError, match="Sheet!A3 was never calculated"):
        read_point_table(workbook(tmp_path, rows))


@pytest.mark.parametrize(
    ("header", "span"),
    [([["x", "y", "t"], ["mm", None, "s"]], "A2:B2"), ([["Place (mm)"], ["x", "y", "t"]], "A1:B1")],
)
def test_a_merged_cell_holds_for_all_its_columns_and_rows(header, span, tmp_path):
    path = workbook(tmp_path, [*header, [1, 2, 7], [3, 4]], [span, "C3:C4"])
    columns = as_lists(read_point_table(path).columns)
    assert columns == {"x": [0.001, 0.003], "y": [0.002, 0.004], "t": [7, 7]}

import pytest

from comparisons.cases.table_files import with_tables_read
from problems.errors import HeatproofWarning, InputError
from problems.units import DEGREES, to_si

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
        ("t;gas\n0;950\n10;1.200\n", "1200 or 1.200"),
        ("Time,T1,T2\n00:00,20,21\n00:10,680,690\n", "t .* has '00:00'"),
        ("Clock,T1,T2\n00:00,20,21\n00:10,680,690\n", "Clock has '00:00'"),
        ("2024-01-01,20,21\n2024-01-02,680,690\n", "has '2024-01-01'"),
        ("Time,T1,T2\n,20,21\n,680,690\n", "column t"),
        ("No,t,T\n1,0 h,10\n2,1 h,70\n", "t .* has '0 h'"),
        ("0 h 10\n1 h 70\n", "has 'h'"),
    ],
)
def test_a_doubtful_table_is_refused_by_name(tmp_path, text, words):
    with pytest.raises(InputError, match=rf"layers\.0\.ambient: .*curve\.csv: .*{words}"):
        read(tmp_path, text)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"flux: cannot read the table .*absent\.csv"):
        with_tables_read({"flux": {"file": "absent.csv"}}, tmp_path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        *[(name, 60) for name in ("Minutes", "Zeit/min", "Dauer in Minuten", "elapsed_mins")],
        *[(name, 3600) for name in ("h", "HOURS", "Time, hrs", "hours since ignition", "t {h}")],
        *[(name, 1) for name in ("Zeit", "secs", "time_s", "duration")],
        *[("Days", 86400), ("time (Minutes)", 60), ("time_ms", 1e-3), ("Время (мин)", 60)],
    ],
)
def test_the_unit_of_time_is_found_in_any_wording(tmp_path, header, seconds):
    (time, _), _ = read(tmp_path, f'"{header}",gas\n1,20\n2,30\n')
    assert to_si(str(time), "s") == pytest.approx(seconds)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "unit", "factor"),
    [
        *[
            (name, "W/m^2", 1000)
            for name in ("kW/m2", "flux_kW_m2", "q kW m-2", "q/(kW/m²)", "kW_per_m2", "q_kWm-2")
        ],
        ("Surface load in MW/m²", "W/m^2", 1e6),
        ("W/cm2 incident", "W/m^2", 1e4),
        ("flux [kW/m^2] front", "W/m^2", 1000),
        ("h in kW/m2K", "W/(m^2 K)", 1000),
        ("h_kW_m2_K", "W/(m^2 K)", 1000),
        ("film Btu/hr-ft2-F", "W/(m^2 K)", 5.678263),
        ("Power kW", "W", 1000),
        *[(name, "W/m^2", 1) for name in ("q_w", "q_in", "min flux", "Window")],
        *[(name, DEGREES, 1) for name in ("temp_degC", "T_f", "T_s", "gas in deg C", "T_K")],
    ],
)
def test_the_unit_of_the_value_is_found_in_any_wording(tmp_path, header, unit, factor):
    (_, value), _ = read(tmp_path, f"t,{header}\n0,1\n2,3\n")
    assert to_si(str(value), unit) == pytest.approx(factor)


@pytest.mark.parametrize(
    "header", ["temp_degF", "temp_f", "Gas °F", "Fahrenheit", "T_F", "q 10^3 W/m2", "q_kW"]
)
def test_a_unit_that_does_not_fit_is_refused(tmp_path, header):
    (_, value), _ = read(tmp_path, f"t,{header}\n0,1\n2,3\n")
    with pytest.raises(InputError):
        to_si(str(value), "W/m^2" if header.startswith("q") else DEGREES)


@pytest.mark.parametrize(
    "header", ["# time (min) gas temperature (°C)\n", "min °C\nZeit Gas\n", "Time in min  Gas °C\n"]
)
def test_units_over_columns_between_blanks(tmp_path, header):
    assert read(tmp_path, f"{header}0 20.5\n10 450\n") == WITH_UNITS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("t,gas,remarks\n0,20.5,door shut\n10,450,\n", "column remarks"),
        ("# all times in minutes\nt,gas\n0,20.5\n10,450\n", "'minutes'"),
    ],
)
def test_what_is_not_used_is_named(tmp_path, text, words):
    with pytest.warns(HeatproofWarning, match=words):
        assert read(tmp_path, text) == PLAIN

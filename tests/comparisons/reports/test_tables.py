import csv
import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comparisons.reports.number_csv import csv_parts
from comparisons.reports.tables import Format, Table


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_csv_and_json_keep_every_digit(number):
    table = Table.for_reading(pd.DataFrame({"error": [number]}))
    assert float(table.as_csv().split()[1]) == number
    assert json.loads(table.as_json()) == [{"error": number}]


def test_the_quick_csv_has_the_same_text():
    random = np.random.default_rng(0)
    decades = 10.0 ** np.arange(-20, 24)
    numbers = [
        random.uniform(size=10_000) * 10.0 ** random.integers(-320, 308, 10_000),
        random.normal(size=12_000) * random.choice(decades, 12_000),
        *(decades, np.nextafter(decades, 0), [0.0, -0.0, np.nan, np.inf, -np.inf, 5e-324]),
    ]
    frame = pd.DataFrame(np.concatenate(numbers).reshape(-1, 2), columns=["x", "T"])
    assert "".join(csv_parts(frame)) == Table.of(frame).as_csv()


def test_json_is_strict():
    text = Table.of(pd.DataFrame({"t": [np.inf, np.nan]})).as_json()
    assert json.loads(text, parse_constant=pytest.fail) == [{"t": "inf"}, {"t": None}]


def test_errors_get_three_digits_and_temperatures_seven():
    frame = pd.DataFrame({"fem": [1151.34567], "fem_error": [0.0345678], "order": [2.0]})
    table = Table.for_reading(frame).with_units({"fem_error": "K"})
    assert table.cells(str) == [["fem", "fem_error (K)", "order"], ["1151.346", "0.0346", "2.00"]]


@pytest.mark.parametrize("text", ["=cmd", "+cmd", "-cmd", "@SUM(1)", " =1+1", "\t=1"])
def test_a_spreadsheet_gets_text_and_no_formula(text):
    rows = list(csv.reader(io.StringIO(Table([text, "x"], [[text, -1.5]]).as_csv())))
    assert rows == [[f"'{text}", "x"], [f"'{text}", "-1.5"]]


@pytest.mark.parametrize(
    ("style", "expected"),
    [
        (Format.MARKDOWN, r"| &lt;script&gt; a_b%c\|d \*x\* \[y\](z) |"),
        (Format.LATEX, r"$<$script$>$ a\_b\%c$|$d {*}x{*} {[}y{]}(z) \\"),
    ],
)
def test_markup_stays_text(style, expected):
    assert expected in Table(["name"], [["<script> a_b%c|d\n*x* [y](z)"]]).render(style)


def test_a_terminal_gets_no_control_characters():
    assert "\x1b" not in Table(["name"], [["\x1b[31mred"]]).as_table()

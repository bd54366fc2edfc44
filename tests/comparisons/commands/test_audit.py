import pytest

import heatproof
from analytic.shell import criteria
from comparisons.studies.printed import Printed


@pytest.fixture(scope="module")
def audit():
    return heatproof.audit().set_index("quantity")


@pytest.mark.parametrize(
    ("digits", "value", "agrees"),
    [
        ("0.021", 0.0214, True),
        ("0.021", 0.0204, False),
        ("0.0210", 0.0214, False),
        ("-2.50", -2.504, True),
        ("-2.50", 2.5, False),
        ("3.12…", 3.1299, True),
        ("-3.12…", -3.1299, True),
        ("3.12…", 3.1301, False),
        ("3.12", 3.1299, False),
        ("1.0", float("nan"), False),
    ],
)
def test_agreement_is_to_the_printed_digits(digits, value, agrees):
    assert Printed("", digits, value).agrees_with(value) is agrees


def test_the_shells_error_table_for_the_thick_wall_is_reproduced(audit):
    rows = audit[audit.index.str.fullmatch(r"error of .*r₂ = 1\.6")]
    assert len(rows) == 32
    assert rows["agrees"].all()


@pytest.mark.parametrize(
    ("quantity", "recomputed"),
    [
        ("error of T, I, order 1, r₂ = 1.1", 0.00723),
        ("error of Y, I, order 1, r₂ = 1.1", 0.684),
        ("Y, I, order 1 (16): r", -2085.224946),
        ("T, I, order 2 (18): r ln r", 661.153893),
        ("T, II, order 2 (20): 1/r", 0),
        ("Y, II, order 2 (21): r^3", 356.37559),
        ("skew below which the systems are regular (2/√5)", 0.89929),
    ],
)
def test_the_known_differences_are_found(audit, quantity, recomputed):
    assert not audit.loc[quantity, "agrees"]
    assert audit.loc[quantity, "recomputed"] == pytest.approx(recomputed, rel=1e-3)


def test_the_stated_p_explains_every_criterion(audit):
    rows = audit[audit["explanation"] == "p = 2.203"]
    assert (len(rows), rows["agrees"].sum()) == (9, 2)
    assert rows["explained_agrees"].all()


def test_the_plates_early_rows_agree_and_two_slips_explain_the_late_ones(audit):
    rows = audit[audit["case"] == "plate"]
    assert len(rows) == 108
    assert rows["agrees"][:24].sum() == 23
    late = rows[66:]
    assert late["difference"].abs().min() > 60
    # What is left is the paper's own offset from θ to T in the upper bands, of 10 to 12.4 K.
    assert (late["explained"] - late["printed"]).abs().max() < 12.5


def test_the_values_come_from_the_code_at_run_time(audit, monkeypatch):
    assert audit.loc["r₂ at which Y(r₁) = 0", "agrees"]
    monkeypatch.setattr(criteria, "cooling_radius", lambda shell: 2.0)
    assert not heatproof.audit("shell").set_index("quantity").loc["r₂ at which Y(r₁) = 0", "agrees"]


def test_the_command(cli):
    finished = cli("audit", "spiral", "weld", "--format", "csv")
    assert (finished.status, finished.table["printed"].tolist()) == (0, [0.89443])
    assert "weld prints no number" in finished.err

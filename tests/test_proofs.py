"""A quick part of `python -m benchmarks.proofs`."""

from collections import Counter

import pytest

from benchmarks.proofs.cases import NAMES, page_of
from benchmarks.proofs.coverage import coverage
from benchmarks.proofs.planting import failing_study, planted, wrong_result
from benchmarks.proofs.random_data import doubts, setups
from comparisons.cases.shell import CASE as SHELL
from problems.cases.plate import Plate
from problems.cases.rod import Rod
from problems.edits import scaled

QUICK_MISTAKES = [
    ("shell", "bessel", "heat_flux × -1"),
    ("shell", "bessel", "gradient × 1.02"),
    ("shell", "bessel", "source_slope × 1.02"),
    ("rod", "heat_flow", "doubled"),
    ("rod", "bessel", "initial_temperature × 1.02"),
    ("rod", "bessel", "mean_temperature × 1.02"),
    ("spiral", "Spiral.log_ratio", "2 % high"),
    ("spiral", "Spiral.edges", "2 % long"),
    ("pin", "thin_plate", "moment × 1.02"),
    ("pin", "pin_model", "starts at 2"),
    ("weld", "hantush", "gradient × -1"),
    ("plate", "Bands.integral", "2 % high"),
    ("laser", "Laser.kirchhoff", "2 % high in the upper bands"),
]


@pytest.mark.parametrize(("case", "function", "name"), QUICK_MISTAKES)
def test_a_planted_mistake_fails_its_study(case, function, name):
    mistakes = {(each.target.split(":")[1], each.name): each for each in page_of(case).MISTAKES}
    mistake = mistakes[function, name]
    assert failing_study(case, mistake) == mistake.likeliest


def test_a_change_that_is_no_mistake_is_not_caught():
    harmless = wrong_result("none", "analytic.shell.bessel:bessel", "columns", lambda same: same)
    assert failing_study("shell", harmless) is None


def test_a_mistake_is_taken_out_again():
    right = SHELL.reference.function
    with planted(page_of("shell").MISTAKES[0]):
        assert SHELL.reference.function is not right
    assert SHELL.reference.function is right


def test_a_datum_is_found_by_its_path():
    assert scaled(Rod(), "side.film", 1.02).side.film == pytest.approx(2040)
    assert scaled(Plate(), "thresholds.0", 1.02).thresholds == (714, Plate().thresholds[1])


@pytest.mark.parametrize("case", NAMES)
def test_the_random_data_are_valid_and_differ(case):
    assert len({setup.problem for setup in setups(case, 5, seed=1)}) == 5


@pytest.mark.parametrize(
    ("case", "studies"),
    [
        ("shell", ["radial-p1", "radial-p2", "columns", "bounds"]),
        ("rod", ["columns"]),
        ("spiral", ["sides"]),
        ("pin", ["thin-plate-p2", "thin-plate-steady"]),
        ("plate", ["steady-state", "kirchhoff-map"]),
    ],
)
def test_the_quick_studies_pass_on_random_data(case, studies):
    assert [doubts(setup, studies) for setup in setups(case, 10, seed=1)] == [{}] * 10


@pytest.mark.parametrize(("case", "draws"), [("shell", 5), ("rod", 2)])
def test_the_estimate_of_the_elements_covers_their_error(case, draws):
    count = sum((coverage(setup, seed=1) for setup in setups(case, draws, seed=1)), Counter())
    assert count["covered"] >= 20 * draws
    assert count["missed"] == 0


@pytest.mark.parametrize("case", ["wall", "block"])
def test_the_mistakes_that_both_sides_share_are_caught(case):
    shared = [each for each in page_of(case).MISTAKES if each.target.startswith("problems")]
    assert [failing_study(case, mistake) for mistake in shared] == 3 * ["closed-forms"]

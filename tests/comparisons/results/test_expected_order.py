"""Correct results whose files have other cells or fewer digits than the solver used."""

from pathlib import Path

import numpy as np
import pytest

from heatproof import check
from meshes.results.cells import CELL_TYPES, CellType

OUTPUT = Path(__file__).parent / "solver-output"


def check_folder(name, **options):
    folder = OUTPUT / name
    return check(folder / "case.toml", sorted(folder.glob("n*")), time=np.inf, **options)


def test_a_node_that_rounds_to_outside_a_singular_corner():
    found = check_folder("single-precision-edge")
    assert (found.verdict, found.observed_order) == ("pass", pytest.approx(1.65, abs=0.05))


def test_a_quadratic_field_on_cubic_cells():
    found = check_folder("cells-of-higher-degree-than-field", axisymmetric=True)
    assert (found.verdict, found.observed_order) == ("pass", pytest.approx(2.98, abs=0.05))
    assert "the field on them is quadratic" in found.reason


@pytest.mark.parametrize("digits", [9, 15])
@pytest.mark.parametrize(("of_field", "of_cells"), [(1, 3), (2, 4), (3, 3), (3, 5), (4, 4)])
def test_the_expected_order_is_that_of_the_field(of_field, of_cells, digits):
    field, cell = (CellType(CELL_TYPES["line"].shape, degree) for degree in (of_field, of_cells))

    def level(count):
        starts = np.arange(count)[:, None]
        values = np.exp(2 * (starts + field.nodes.T) / count) @ field.values(cell.nodes).T
        return {
            "points": ((starts + cell.nodes.T) / count).reshape(-1, 1),
            "cells": {cell.name: np.arange(values.size).reshape(values.shape)},
            "T": values.ravel().round(digits),
        }

    found = check(results=map(level, (2, 4, 8)), exact="exp(2*x)")
    assert (found.verdict, found.expected_order) == ("pass", of_field + 1)

"""Which copy of a field is judged, and how finely a file's numbers and times were written."""

import meshio
import numpy as np
import pytest

from meshes.results.precision import Precision, rounding_of_time
from meshes.results.reading import read_result
from meshes.results.selection import Selection
from problems.errors import InputError

X = np.linspace(0, 1, 5)
LINES = np.column_stack([range(4), range(1, 5)])
AT_NODES = 300 + X**2
MEANS = AT_NODES[LINES].mean(axis=1)


def both(in_cells):
    return meshio.Mesh(X[:, None], [("line", LINES)], {"T": AT_NODES}, {"T": [in_cells]})


@pytest.mark.parametrize(
    ("in_cells", "values", "centred"),
    [
        (MEANS - 0.1, None, True),
        (MEANS, None, False),
        (MEANS.astype(np.float32), None, False),
        (MEANS - 0.1, "nodes", False),
        (MEANS, "cells", True),
    ],
)
def test_of_a_field_in_cells_and_at_nodes_the_solved_copy_is_judged(in_cells, values, centred):
    result = read_result(both(in_cells), "mesh", Selection(values=values))
    assert result.values.tolist() == (in_cells if centred else AT_NODES).tolist()


def test_values_that_are_not_there_are_not_replaced_by_others():
    mesh = meshio.Mesh(X[:, None], [("line", LINES)], {"T": AT_NODES})
    with pytest.raises(InputError, match="no such values in the cells"):
        read_result(mesh, "mesh", Selection(values="cells"))


def test_six_digits_that_were_stored_as_float32_are_six_digits():
    values = 300 + np.random.default_rng(0).random(100)
    assert Precision.of(values.round(3).astype(np.float32).astype(float)).steps(300) == 1e-3
    assert Precision.of(values.astype(np.float32).astype(float)).steps(300) < 1e-4


@pytest.mark.parametrize(
    ("times", "rounding"),
    [
        ([33.333], 5e-4),
        ([33.3333333, 50], 5e-8),
        ([100 / 3], 0),
        ([float(np.float32(33.3))], 2**-19),
    ],
)
def test_a_time_is_as_precise_as_its_digits(times, rounding):
    assert rounding_of_time(times[0], times, least_digits=5) == pytest.approx(rounding)

import numpy as np
import pytest

from meshes.results.cells import CELL_TYPES
from meshes.results.interpolation import interpolate_in_cells, interpolate_scattered
from meshes.results.result import CellBlock, Result


@pytest.mark.parametrize("kind", CELL_TYPES.values(), ids=CELL_TYPES)
def test_a_distorted_cell_gives_the_value_of_its_shape_functions(kind):
    random = np.random.default_rng(0)
    x = kind.nodes.T + random.uniform(-0.02, 0.02, kind.nodes.T.shape)
    values, shapes = random.normal(size=kind.size), kind.values(kind.quadrature[0])
    blocks = (CellBlock(kind, np.arange(kind.size)[None]),)
    result = Result("one", "T", None, tuple("xyz"[: len(x)]), x, frozenset(), blocks, values)
    found, excess = interpolate_in_cells(result, np.column_stack([x @ shapes.T, x[:, 0] - 0.3]))
    assert found[:-1] == pytest.approx(shapes @ values)
    assert excess[:-1].max() < 1e-8 < 0.1 < excess[-1]


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_scattered_values_of_a_cubic_are_interpolated_exactly(dimension):
    random = np.random.default_rng(1)
    sites, x = random.random((dimension, 300)), random.uniform(0.1, 0.9, (dimension, 40))
    found, _ = interpolate_scattered(sites, (1 + sites.sum(axis=0)) ** 3, x)
    assert found == pytest.approx((1 + x.sum(axis=0)) ** 3, rel=1e-6)


def test_a_kink_does_not_spoil_the_values_beside_it():
    sites, x = (np.arange(30) + 0.5) / 30, (np.arange(20) + 0.5) / 20
    found, _ = interpolate_scattered(sites[None], np.abs(sites - 0.5) + sites**2, x[None])
    assert found == pytest.approx(np.abs(x - 0.5) + x**2, abs=1e-7)

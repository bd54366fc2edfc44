"""Where held faces of different temperatures meet, a tolerance still holds point by point."""

from pathlib import Path

import numpy as np
import pytest
import skfem
from skfem.models import laplace

import heatproof

FILES = Path(__file__).parent / "jump"


def verdict(results, tolerance):
    return heatproof.check(FILES / "case.toml", results, time=np.inf, tolerance=tolerance).verdict


@pytest.mark.parametrize(("name", "expected"), [("points.csv", "fail"), ("right.csv", "pass")])
def test_one_point_far_from_the_jump_decides(name, expected):
    assert verdict(FILES / name, 0.1) == expected


@pytest.mark.parametrize("with_cells", [False, True])
def test_correct_elements_pass_until_one_node_is_off(with_cells):
    mesh = skfem.MeshTri.init_tensor(np.linspace(0, 0.3, 49), np.linspace(0, 0.5, 81))
    x, y = mesh.p
    held = np.flatnonzero((x == 0) | (y == 0) | (y == 0.5))
    matrix = laplace.assemble(skfem.Basis(mesh, mesh.elem()))
    temperature = skfem.solve(*skfem.condense(matrix, 0 * x, x=40.0 * (y == 0.5), D=held))

    def results():
        if with_cells:
            return {"points": mesh.p.T, "cells": {"triangle": mesh.t.T}, "T": temperature}
        return {"x": x, "y": y, "T": temperature}

    assert verdict(results(), 0.25) == "pass"
    temperature[np.hypot(x - 0.15, y - 0.25).argmin()] += 1
    assert verdict(results(), 0.25) == "fail"


def test_points_that_all_lie_beside_the_jump_are_each_judged():
    points = {"x": np.linspace(0.001, 0.02, 25), "y": np.linspace(0.499, 0.47, 25)}
    exact = heatproof.evaluate(FILES / "case.toml", {**points, "t": np.inf})["temperature"]
    assert verdict({**points, "T": exact}, 0.1) == "pass"
    assert verdict({**points, "T": exact + 0.4 * (np.arange(25) == 7)}, 0.1) == "fail"

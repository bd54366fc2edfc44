"""Meshes with named sides."""

import numpy as np
import pytest
import skfem

from meshes.structured import name_sides


@pytest.mark.parametrize("kind", [skfem.MeshTri1, skfem.MeshQuad1, skfem.MeshTet1, skfem.MeshHex1])
def test_facets_and_edges_are_numbered_as_scikit_fem_numbers_them(kind):
    plain = kind().refined(2)
    named = name_sides(plain, ("left", "right"))
    for name in ["facets", "t2f", "f2t"] + ["edges", "t2e", "f2e"] * (plain.dim() == 3):
        assert np.array_equal(getattr(named, name), getattr(plain, name))

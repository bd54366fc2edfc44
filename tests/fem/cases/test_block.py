import numpy as np
import pytest

from comparisons.cases.block.studies import EVERY_FEATURE, WIDE_BEAM
from fem.cases.block import model_on
from fem.cases.block.beam import MovingBeam
from fem.cases.block.diagonalised import BlockSolver
from fem.solver.models import solve
from fem.solver.time.steps import Steps
from meshes.cases.block import COARSE, graded_lines, mesh_through, uniform_lines
from problems.cases.block import Block


def test_the_beam_is_off_outside_its_path_and_keeps_its_earlier_place_at_a_jump():
    path = ((1, 0, 0), (2, 0, 0), (2, 9, 0), (3, 9, 0))
    beam = MovingBeam(path, (np.pi, 7.0, 2 * np.pi), radius=1.0, uniform_flux=5.0)
    flux = beam(x=[0, 0, 0, 0, 9, 9], y=0, t=[1, 1.5, 2, 2.5, 3, 3.1])
    assert flux == pytest.approx([5, 7, 7, 5, 9, 5])


@pytest.mark.parametrize(
    ("block", "time", "tolerance"),
    [
        (EVERY_FEATURE.replace(beam=None, z_min={"flux": 10}), np.inf, 1e-10),
        (WIDE_BEAM, 20.0, 1e-3),
    ],
)
def test_diagonalising_gives_the_nodal_values_of_the_general_solver(block, time, tolerance):
    model = model_on(mesh_through(block, uniform_lines(block, 2)), block, [time])
    (field,) = solve(model, 2, Steps(0.5))
    found = BlockSolver(model, 2).field_at(time).at(field.body.basis.doflocs)
    assert np.abs(found - field.values).max() <= tolerance * np.ptp(found)


def test_the_mesh_is_uniform_until_a_layer_is_thin_and_its_levels_nest():
    block = Block()
    late, early, finer = (
        graded_lines(block, parts, [time], COARSE)
        for parts, time in [(1, 30), (1, 0.01), (2, 0.01)]
    )
    assert np.concatenate(late) == pytest.approx(np.concatenate(uniform_lines(block, 1)))
    assert np.diff(early[2])[-1] <= 2 * np.sqrt(block.diffusivities[2] * 0.01)
    assert all(np.array_equal(fine[::2], line) for fine, line in zip(finer, early, strict=True))

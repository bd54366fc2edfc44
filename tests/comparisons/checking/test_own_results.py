"""Every case's own finite elements, written to files and judged as anybody's would be."""

from functools import cache

import numpy as np
import pytest

import heatproof
from comparisons.cases import NAMES, built_in
from meshes.writing import NamedMesh, write_vtu


@cache
def solved(name, degree):
    """The time, and the fields on three levels."""
    case = built_in(name)
    problem = case.problem()
    times = case.probes(problem).get("t", np.array([np.inf]))
    time = float(times[np.isfinite(times)].max(initial=0)) or np.inf
    levels = range(1, 4) if case.mesh(problem, 0, 1).dim() == 1 else range(3)
    return time, [case.solve(problem, level, degree, (time,))[0] for level in levels]


def checked(name, degree, folder, mistake=lambda temperature: temperature):
    case = built_in(name)
    time, fields = solved(name, degree)
    files = [folder / f"level-{number}.vtu" for number in range(len(fields))]
    for file, field in zip(files, fields, strict=True):
        mesh = NamedMesh.of(field.body.mesh, degree)
        values = field.values
        if case.kirchhoff is not None:
            values = case.kirchhoff(case.problem()).temperature(values)
        write_vtu(file, mesh.x, [mesh.cells], {"T": mistake(values)})
    axisymmetric = fields[0].body.weight == "axisymmetric"
    return heatproof.check(name, files, time=time, axisymmetric=axisymmetric)


@pytest.mark.parametrize("name", NAMES)
def test_our_results_do_not_fail_and_a_planted_mistake_does_not_pass(name, tmp_path):
    degree = built_in(name).method("fem").degrees[-1]
    right = checked(name, degree, tmp_path)
    assert right.verdict in ("pass", "inconclusive"), right
    assert right.levels["rms"].is_monotonic_decreasing

    # A rise that is too steep, by several times the finest level's largest error.
    excess = 5 * right.levels[["max", "rms"]].iloc[-1].max()
    wrong = checked(name, degree, tmp_path, lambda T: T + excess * (1 + (T - T.min()) / np.ptp(T)))
    assert wrong.verdict != "pass", wrong

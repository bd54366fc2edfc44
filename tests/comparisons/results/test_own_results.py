"""Every case's own finite elements, written to files and judged as anybody's would be."""

import numpy as np
import pytest

import heatproof
from comparisons.cases.catalogue import NAMES, built_in
from meshes.writing import NamedMesh, write_vtu


def written(case, degree, time, folder):
    """A function that writes three levels, with a mistake in them if it is given one."""
    problem = case.problem()
    levels = range(1, 4) if case.mesh_at(problem, 0, 1).dim() == 1 else range(3)
    fields = [case.solve(problem, level, degree, (time,))[0] for level in levels]
    files = [folder / f"level-{level}.vtu" for level in levels]

    def checked(mistake=lambda temperature: temperature):
        for file, field in zip(files, fields, strict=True):
            mesh, values = NamedMesh.of(field.body.mesh, degree), field.values
            if case.kirchhoff is not None:
                values = case.kirchhoff(problem).temperature(values)
            write_vtu(file, mesh.x, [mesh.cells], {"T": mistake(values)})
        axisymmetric = fields[0].body.geometry == "axisymmetric"
        return heatproof.check(case.name, files, time=time, axisymmetric=axisymmetric)

    return checked


def runs():
    """Each case with each degree that a file can hold, at the last time that it is probed at."""
    for name in NAMES:
        case = built_in(name)
        times = case.probes(case.problem()).get("t", np.array([np.inf]))
        # The pin's steady state is far quicker to solve for than its transient.
        time = float(times.max() if name == "pin" else times[times < np.inf].max(initial=0))
        for degree in sorted({1, 2} & set(case.method("fem").degrees)):
            yield pytest.param(case, degree, time or np.inf, id=f"{name}-{degree}")


@pytest.mark.parametrize(("case", "degree", "time"), list(runs()))
def test_our_results_do_not_fail_and_a_planted_mistake_does(case, degree, time, tmp_path):
    checked = written(case, degree, time, tmp_path)
    right = checked()
    assert right.verdict in ("pass", "inconclusive"), str(right)
    assert right.levels["rms"].is_monotonic_decreasing

    # A rise that is too steep, by several times the finest level's largest error.
    excess = 5 * right.levels[["max", "rms"]].iloc[-1].max()
    wrong = checked(lambda T: T + excess * (1 + (T - T.min()) / np.ptp(T)))
    # A front at one time cannot fail by its order.
    assert wrong.verdict == ("inconclusive" if case.name == "melt" else "fail"), str(wrong)


@pytest.mark.parametrize(("method", "status"), [(["fem"], 0), (["series-1", "--terms", 0], 1)])
def test_the_table_that_eval_prints_can_be_checked(cli, points_file, method, status):
    points = points_file(r=np.linspace(1, 1.1, 7))
    printed = cli("eval", "shell", "--at", points, "--format", "csv", "--method", *method)
    points.write_text(printed.out)
    assert cli("check", "shell", points, "--tolerance", 1e-6).status == status

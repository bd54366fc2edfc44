"""Checking a million hexahedra in the text files of CalculiX and OpenFOAM, against a .vtu file."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import meshio
import numpy as np

import heatproof
from benchmarks.memory import Cost, cost_of
from benchmarks.rows import Row
from meshes.results.cells import CELL_TYPES
from problems.arrays import Array

_CELLS_ALONG = 100
_FIELD = "300 + 10*x + 20*y + 30*z"
_SLOPES = np.array([10, 20, 30])
_SIX_DIGITS = 2e-3

Writer = Callable[[Path, int], Path]


def rows() -> Iterator[Row]:
    pairs: dict[str, tuple[Writer, Writer]] = {
        "frd": (_write_frd, partial(_write_vtu, centred=False)),
        "openfoam": (_write_openfoam, partial(_write_vtu, centred=True)),
    }
    for name, writers in pairs.items():
        native, vtu = map(_cost, writers)
        wrong = not max(native.answer, vtu.answer) < _SIX_DIGITS
        fault = f"the error is {native.answer:.3g}, and {vtu.answer:.3g} as .vtu" if wrong else ""
        summary = f"{native.seconds:.1f} s, and {vtu.seconds:.1f} s as .vtu"
        times = {"seconds": native.seconds, "vtu_seconds": vtu.seconds}
        yield Row(f"check-{name}-time", native.seconds / vtu.seconds, 1.5, summary, times, fault)
        summary = f"{native.peak / 1e9:.2f} GB of 1 GB for {_CELLS_ALONG**3:,} cells"
        yield Row(
            f"check-{name}-memory", native.peak / 1e9, 1, summary, {"bytes": native.peak}, fault
        )


def _cost(write: Writer) -> Cost:
    with TemporaryDirectory() as folder:
        large, tiny = (write(Path(folder, str(count)), count) for count in (_CELLS_ALONG, 2))
        return cost_of(partial(_largest_error, large), partial(_largest_error, tiny))


def _largest_error(path: Path) -> float:
    return float(heatproof.check(results=path, exact=_FIELD).levels["max"].iloc[0])


def _cube(count: int) -> tuple[Array, Array]:
    """Return the points and the hexahedra of a unit cube."""
    points = np.indices((count + 1,) * 3).reshape(3, -1).T / count
    strides = (count + 1) ** np.array([2, 1, 0])
    first_corners = np.indices((count,) * 3).reshape(3, -1).T @ strides
    return points, first_corners[:, None] + CELL_TYPES["hexahedron"].nodes.astype(int) @ strides


def _write_vtu(stem: Path, count: int, *, centred: bool) -> Path:
    points, cells = _cube(count)
    nodal = 300 + points @ _SLOPES
    data = (
        {"cell_data": {"T": [nodal[cells].mean(axis=1)]}}
        if centred
        else {"point_data": {"T": nodal}}
    )
    meshio.Mesh(points, [("hexahedron", cells)], **data).write(stem.with_suffix(".vtu"))
    return stem.with_suffix(".vtu")


def _write_frd(stem: Path, count: int) -> Path:
    points, cells = _cube(count)
    with stem.with_suffix(".frd").open("w") as file:

        def block(header: str, rows: Array, line: str) -> None:
            numbered = np.column_stack([1 + np.arange(len(rows)), rows])
            np.savetxt(file, numbered, " -1%10d" + line, header=header, footer=" -3", comments="")

        block(f"    1C\n    2C{len(points):30}{1:38}", points, "%12.5E" * 3)
        block(f"    3C{len(cells):30}{1:38}", cells + 1, "    1    0    1\n -2" + "%10d" * 8)
        header = f"  100CL  101 1.000000000{len(points):12}{0:22}{1:17}\n -4  NDTEMP      1\n -5  T"
        block(header, 300 + points @ _SLOPES, "%12.5E")
        file.write(" 9999\n")
    return stem.with_suffix(".frd")


def _write_openfoam(case: Path, count: int) -> Path:
    points, cells = _cube(count)
    places, numbers = np.indices((count,) * 3).reshape(3, -1), np.arange(len(cells))
    # For each axis, the corners of a cell's upper and lower face, as seen from outside.
    upper = [[1, 2, 6, 5], [3, 7, 6, 2], [4, 5, 6, 7]]
    lower = [[0, 4, 7, 3], [0, 1, 5, 4], [0, 3, 2, 1]]
    inner = [(numbers[places[axis] < count - 1], upper[axis]) for axis in range(3)]
    outer = [(numbers[places[axis] == count - 1], upper[axis]) for axis in range(3)]
    outer += [(numbers[places[axis] == 0], lower[axis]) for axis in range(3)]
    owner = np.concatenate([own for own, _ in inner + outer])
    neighbour = np.concatenate([own + count ** (2 - axis) for axis, (own, _) in enumerate(inner)])
    faces = np.concatenate([cells[own][:, corners] for own, corners in inner + outer])

    def write(
        name: str, kind: str, rows: Array, line: str, before: str = "", after: str = ""
    ) -> None:
        (case / name).parent.mkdir(parents=True, exist_ok=True)
        head = f"FoamFile {{ format ascii; class {kind}; object {Path(name).name}; }}"
        header = f"{head}\n{before}{len(rows)}\n("
        np.savetxt(case / name, rows, line, header=header, footer=f"){after}", comments="")

    write("constant/polyMesh/points", "vectorField", points, "(%.12g %.12g %.12g)")
    write("constant/polyMesh/faces", "faceList", faces, "4(%d %d %d %d)")
    write("constant/polyMesh/owner", "labelList", owner, "%d")
    write("constant/polyMesh/neighbour", "labelList", neighbour, "%d")
    values = (300 + points @ _SLOPES)[cells].mean(axis=1)
    write("1/T", "volScalarField", values, "%.12g", "internalField nonuniform List<scalar> ", ";")
    return case

"""Finite differences on a box, judged by heatproof: first as they are, then with a wrong film.

    python examples/block_differences.py

They solve the steady state of the case `block`, λ ∇²T + Q = 0, at the centres of cubic voxels.
"""

from functools import reduce

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

import heatproof

SIZE = {"x": 0.06, "y": 0.04, "z": 0.02}
CONDUCTIVITY, SOURCE, AMBIENT = 40.0, 1e7, 20.0
FILMS = {
    "x_min": 5000.0,
    "x_max": 500.0,
    "y_min": 0.0,
    "y_max": 2000.0,
    "z_min": 0.0,
    "z_max": 1000.0,
}


def conduction_along(axis: str, step: float, films: dict[str, float]) -> sparse.csr_array:
    """Return the heat that each voxel of a row loses per volume, for each kelvin over AMBIENT."""
    cells = round(SIZE[axis] / step)
    # The conductance of each face between voxels. At an end, the film follows half a voxel.
    faces = np.full(cells + 1, CONDUCTIVITY / step)
    ends = np.array([films[f"{axis}_min"], films[f"{axis}_max"]])
    faces[[0, -1]] = ends / (1 + ends * step / (2 * CONDUCTIVITY))
    diagonals = [-faces[1:-1], faces[:-1] + faces[1:], -faces[1:-1]]
    return sparse.diags_array(diagonals, offsets=(-1, 0, 1), format="csr") / step


def solve(step: float, films: dict[str, float]) -> dict[str, np.ndarray]:
    """Return a table of the voxels' centres and their temperatures."""
    matrix = reduce(sparse.kronsum, [conduction_along(axis, step, films) for axis in "zyx"])
    rise, _ = cg(matrix, np.full(matrix.shape[0], SOURCE), rtol=1e-12)
    lines = [np.arange(step / 2, length, step) for length in SIZE.values()]
    x, y, z = (each.ravel() for each in np.meshgrid(*lines, indexing="ij"))
    return {"x": x, "y": y, "z": z, "T": AMBIENT + rise}


def judged(films: dict[str, float]) -> "heatproof.CheckResult":
    """Solve with these films, and compare with the block that has the right ones."""
    levels = [solve(step, films) for step in (0.005, 0.0025, 0.00125)]
    data = {"size": list(SIZE.values()), "conductivity": CONDUCTIVITY, "source": SOURCE}
    faces = {name: {"film": film, "ambient": AMBIENT} for name, film in FILMS.items()}
    return heatproof.check("block", levels, time=np.inf, parameters=data | faces)


if __name__ == "__main__":
    print("With the right films:", judged(FILMS), sep="\n", end="\n\n")
    wrong = FILMS | {"y_max": 1.02 * FILMS["y_max"]}
    print("With the film of y_max 2 % too high:", judged(wrong), sep="\n")

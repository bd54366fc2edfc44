"""Commands that were slow on ordinary data, as ratios to the release that git history holds.

`python -m benchmarks.release [ROW…]` measures single rows.
"""

import io
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import meshio
import numpy as np
import pandas as pd
import skfem

from benchmarks.rows import Row

RELEASE = "91367b1"

_ROOT = Path(__file__).parents[1]
# A command runs this often, unless it has used up its seconds. The median counts.
_REPEATS, _SECONDS_FOR_REPEATS = 3, 90
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


@dataclass(frozen=True)
class Corner:
    """One command, which runs in a fresh process on either tree."""

    name: str
    command: str  # the arguments of heatproof, to which `--format csv` is added
    target: float
    # Whether today's table is right. It gets the release's table too, which may be empty.
    is_right: Callable[[pd.DataFrame, pd.DataFrame], bool]
    prepare: Callable[[Path], object] = lambda folder: None  # writes the command's inputs
    measure: Literal["seconds", "megabytes"] = "seconds"


def _point_of_nafems_t3(folder: Path) -> None:
    (folder / "point.csv").write_text("x,t\n0.08,32\n")


def _has_nafems_t3(today: pd.DataFrame, _: pd.DataFrame) -> bool:
    """Hold the value to the bar's Fourier series, and the estimate to a millionth of the range."""
    return bool(abs(today["temperature"][0] - 36.60311596) <= today["error_estimate"][0] <= 1e-4)


def _is_as_accurate(today: pd.DataFrame, released: pd.DataFrame) -> bool:
    """Hold each method's least error to twice the release's, or to the finest target of `bench`.

    The levels cannot be compared one by one, since the release cuts this wall into more cells.
    """
    errors, before = (
        table.groupby("method")["relative_error"].min().dropna() for table in (today, released)
    )
    is_whole = len(today) == len(released) and errors.index.equals(before.index)
    return is_whole and bool((errors <= (2 * before).clip(lower=1e-8)).all())


def _wall_with_latent_heat(folder: Path) -> None:
    (folder / "case.toml").write_text(
        'case = "wall"\ninitial_temperature = -8\n'
        "inner = { temperature = 35 }\nouter = { flux = 0 }\n"
        "[[layers]]\nthickness = 0.04\nconductivity = 1.5\n"
        "heat_capacity = [[-1.5, 1.9e6], [0, 2.2e8], [1.5, 1.9e6]]\n"
    )


def _wall_with_a_long_table(folder: Path) -> None:
    """Write a logger's record of the air outside the default wall, with its noise."""
    t = 10.0 * np.arange(10_000)
    air = 20 + 10 * np.sin(t / 5000) + np.random.default_rng(0).normal(0, 0.5, len(t))
    pd.DataFrame({"t": t, "air": air}).to_csv(folder / "air.csv", index=False)
    surface = 'outer = { film = 12, ambient = { file = "air.csv" } }'
    (folder / "case.toml").write_text(f'case = "wall"\n{surface}\n')
    (folder / "points.csv").write_text("x,t\n0.15,50000\n0.05,99990\n0.15,99990\n")


def _is_as_released(today: pd.DataFrame, released: pd.DataFrame) -> bool:
    changes, estimates = (today["temperature"] - released["temperature"]), today["error_estimate"]
    return bool(((changes.abs() <= estimates) & (estimates <= 1e-5)).all())


def _passes(today: pd.DataFrame, _: pd.DataFrame) -> bool:
    return set(today["verdict"]) == {"pass"}


def _a_million_hexahedra(folder: Path) -> None:
    (folder / "probes.csv").write_text("x,y,z\n0.3,0.4,0.5\n")
    for count in (60, 77, 100):
        grid = skfem.MeshHex.init_tensor(*[np.linspace(0, 1, count + 1)] * 3)
        cells = [("hexahedron", grid.t.T[:, [0, 3, 6, 2, 1, 5, 7, 4]])]
        mesh = meshio.Mesh(grid.p.T, cells, {"T": np.exp(grid.p.sum(axis=0))})
        mesh.write(folder / f"{count}.vtu", compression=None)


def _covers_the_mean_and_the_probe(today: pd.DataFrame, _: pd.DataFrame) -> bool:
    rows = today.iloc[[1, -1]]
    errors = (rows["value"] - [(np.e - 1) ** 3, np.exp(1.2)]).abs()
    return bool(((errors <= rows["uncertainty"]) & (rows["uncertainty"] < 1e-3)).all())


CORNERS = (
    Corner(
        "estimate-memory",
        "estimate 60.vtu 77.vtu 100.vtu --at probes.csv",
        0.55,
        _covers_the_mean_and_the_probe,
        _a_million_hexahedra,
        "megabytes",
    ),
    Corner(
        "eval-fem",
        "eval nafems-t3 --method fem --at point.csv",
        0.1,
        _has_nafems_t3,
        _point_of_nafems_t3,
    ),
    Corner("bench-wall", "bench nafems-t3", 0.1, _is_as_accurate),
    Corner(
        "sweep-wall",
        "sweep nafems-t3 --vary layers.0.conductivity=35 --jobs 1",
        0.1,
        _is_as_accurate,
    ),
    Corner(
        "eval-long-table",
        "eval case.toml --at points.csv",
        0.2,
        _is_as_released,
        _wall_with_a_long_table,
    ),
    Corner("run-latent-heat", "run case.toml --jobs 1", 0.2, _passes, _wall_with_latent_heat),
    Corner("verify-track", "verify scikit-fem steel-track", 1 / 3, _passes),
)


def rows(names: Collection[str] = ()) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        release = Path(scratch, "release")
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(release, filter="data")
        for corner in CORNERS:
            if not names or corner.name in names:
                folder = Path(scratch, corner.name)
                folder.mkdir()
                corner.prepare(folder)
                yield _compared(corner, release, folder)


def _compared(corner: Corner, release: Path, folder: Path) -> Row:
    (today, table), (before, released) = (
        _median(corner, tree, folder) for tree in (_ROOT, release)
    )
    fault = "" if len(table) and corner.is_right(table, released) else "the answer is wrong"
    summary = f"{today:.3g} {corner.measure}, and {before:.3g} in the release"
    details = {corner.measure: today, f"{corner.measure} in the release": before}
    return Row(corner.name, today / before, corner.target, summary, details, fault)


def _median(corner: Corner, tree: Path, folder: Path) -> tuple[float, pd.DataFrame]:
    """Run the command on one tree. Return its processor time or peak memory, and its table."""
    command = [sys.executable, "-m", "heatproof", *corner.command.split(), "--format", "csv"]
    environment = os.environ | _ONE_THREAD | {"PYTHONPATH": str(tree)}
    costs: dict[str, list[float]] = {"seconds": [], "megabytes": []}
    while len(costs["seconds"]) < _REPEATS and sum(costs["seconds"]) < _SECONDS_FOR_REPEATS:
        shutil.rmtree(folder / "results", ignore_errors=True)  # or a sweep would resume
        with subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process:
            assert process.stdout is not None
            printed = process.stdout.read()
            *_, usage = os.wait4(process.pid, 0)
        costs["seconds"].append(usage.ru_utime + usage.ru_stime)
        costs["megabytes"].append(usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
    table = pd.read_csv(io.BytesIO(printed)) if printed else pd.DataFrame()
    return statistics.median(costs[corner.measure]), table


if __name__ == "__main__":
    for row in rows(sys.argv[1:]):
        print(row, flush=True)

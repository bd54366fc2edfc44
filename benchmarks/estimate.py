"""How often the band of `estimate` covers the true error, and what a million cells cost."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import meshio
import numpy as np
import pandas as pd

import heatproof
from benchmarks.corners import BoxBody
from benchmarks.memory import cost_of
from benchmarks.rows import Row
from benchmarks.verdicts.corpus import Study
from benchmarks.verdicts.families import ROD, SHELL, WALL
from meshes.structured import rectangle

_STUDIES = 80
# The dimension, the degree, and whether the meshes are grids, of each ten bodies.
_MESHES = [*[(2, 1, False)] * 5, *[(2, 2, False)] * 2, *[(2, 1, True)] * 2, (3, 1, False)]
_BODIES = {"corners": 60, "materials": 30, "smooth": 40}
_FORMULA = "300 + 50*sin(2*x)*cos(y)"


def rows() -> Iterator[Row]:
    yield from coverage_rows()
    yield from body_rows()
    yield from cost_rows()


def coverage_rows() -> Iterator[Row]:
    ratios = np.array([_band_over_error(number) for number in range(_STUDIES)])
    missed, median = ~(ratios >= 1), float(np.median(ratios))
    counts = {"misses": int(missed.sum()), "studies": _STUDIES}
    yield Row("estimate-misses", missed.mean(), 0.1, f"{missed.sum()} of {_STUDIES}", counts)
    yield Row("estimate-band", median, 3, "the median band over the true error", {})


def body_rows() -> Iterator[Row]:
    """Hold the bands of all quantities against the true errors. This needs Gmsh."""
    for kind, count in _BODIES.items():
        table = pd.concat([_estimate_of_body(kind, number) for number in range(count)])
        ratios = table["uncertainty"] / table["error"]
        parts = {
            "all": (ratios, 0.05),
            "monotonic": (ratios[table["convergence"] == "monotonic"], 0.1),
            "field": (ratios[table["quantity"] == "field"], 0),
        }
        for part, (some, most) in parts.items():
            missed = ~(some >= 1)
            summary = f"{missed.sum()} of {len(some)} miss, and the median is {some.median():.2f}"
            yield Row(f"{kind}-misses-{part}", missed.mean(), most, summary, {"count": len(some)})
        widest = 3 if kind == "smooth" else 6
        yield Row(f"{kind}-band", ratios.median(), widest, "the median band over the error", {})


def _estimate_of_body(kind: str, number: int) -> pd.DataFrame:
    """Return the estimates with their true errors, but not those on a held side, which has none."""
    dimension, degree, on_grids = _MESHES[number % len(_MESHES)]
    random = np.random.default_rng([7, list(_BODIES).index(kind), number])
    body = BoxBody(random, dimension, kind).solved(degree, on_grids)
    table = heatproof.estimate(body.levels, at=body.probes)
    table.attrs = {}
    field_error, *values = body.true_values
    table["error"] = [field_error, *np.abs(table["value"][1:] - values)]
    return table[table["error"] > 1e-4 * field_error]


def cost_rows() -> Iterator[Row]:
    with TemporaryDirectory() as folder:
        tiny, small, large = (_levels(Path(folder), cells) for cells in (20, 224, 708))
        warm_up = partial(_field_band, tiny)
        costs = [cost_of(partial(_field_band, files), warm_up) for files in (small, large)]
        error = heatproof.check(results=large[-1], exact=_FORMULA).levels["rms"].iloc[0]
    seconds, peak, band = costs[1].seconds, costs[1].peak, costs[1].answer
    fault = "" if error < band < 3 * error else f"the band is {band:.3g} for the error {error:.3g}"
    summary = f"{costs[0].seconds:.2f} s and {seconds:.2f} s for 100,000 and a million cells"
    yield Row("estimate-time-x10", seconds / costs[0].seconds, 15, summary, {"s": seconds}, fault)
    summary = f"{peak / 1e9:.2f} GB of 2 GB"
    yield Row("estimate-peak-memory", peak / 2e9, 1, summary, {"bytes": peak}, fault)


def _band_over_error(number: int) -> float:
    family = (WALL, WALL, SHELL, ROD)[number % 4]
    study = Study(family, np.random.default_rng([2, number]))
    results, _ = study.solved(study.right)
    table = heatproof.estimate(results, axisymmetric=family is ROD)
    return float(table["uncertainty"].iloc[0] / study.check(results[-1:]).levels["rms"].iloc[0])


def _levels(folder: Path, finest: int) -> list[Path]:
    """Write three meshes of triangles that do not nest, the last with `finest` along a side."""
    paths = []
    for cells in (round(finest / 1.7**2), round(finest / 1.7), finest):
        lines = np.linspace(0, 1, cells + 1)
        grid = rectangle(lines, lines, ("left", "right", "bottom", "top"))
        x, y = grid.p
        temperature = 300 + 50 * np.sin(2 * x) * np.cos(y)
        paths.append(folder / f"{cells}.vtu")
        nodes = np.column_stack([x, y, np.zeros_like(x)])
        meshio.Mesh(nodes, [("triangle", grid.t.T)], {"T": temperature}).write(paths[-1])
    return paths


def _field_band(files: list[Path]) -> float:
    return float(heatproof.estimate(files)["uncertainty"].iloc[0])

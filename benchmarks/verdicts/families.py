"""Random problems of three cases, with irregular meshes, as the small solver is told them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import skfem

from benchmarks.verdicts.solver import Conduction, Field
from problems.arrays import Array

Data = dict[str, Any]
_JITTER = 0.15  # of a cell


@dataclass(frozen=True)
class Family:
    case: str
    draw: Callable[[np.random.Generator], Data]  # the parameters of a case file
    conduction: Callable[[Data], Conduction]
    mesh: Callable[[Data, int, np.random.Generator], skfem.Mesh]  # from the cells along a side
    degrees: tuple[int, ...]
    mistaken: tuple[str, ...]  # the data in which a mistake is planted
    diffusion_time: Callable[[Data], float] = lambda _: np.inf


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _film(rng: np.random.Generator, low: float, high: float) -> Data:
    return {"film": _between(rng, low, high), "ambient": rng.uniform(20, 400)}


def _jittered(cells: int, rng: np.random.Generator) -> Array:
    inner = np.arange(1, cells) + rng.uniform(-_JITTER, _JITTER, cells - 1)
    return np.array([0, *inner, cells]) / cells


def _unit_square(cells: int, rng: np.random.Generator) -> skfem.MeshTri:
    """Return triangles whose inner nodes are moved at random."""
    lines = np.linspace(0, 1, cells + 1)
    mesh = skfem.MeshTri.init_tensor(lines, lines)
    is_inner = (mesh.p > 0) & (mesh.p < 1)
    x = mesh.p + is_inner * rng.uniform(-_JITTER, _JITTER, mesh.p.shape) / cells
    return skfem.MeshTri(x, mesh.t).with_defaults()


def _draw_wall(rng: np.random.Generator) -> Data:
    layers = [
        {
            "thickness": _between(rng, 0.03, 0.1),
            "conductivity": _between(rng, 0.5, 5),
            "heat_capacity": _between(rng, 1e6, 4e6),
            "source": _between(rng, 1e3, 3e4),
        }
        for _ in range(2)
    ]
    inner = _film(rng, 20, 300) if rng.random() < 0.5 else {"temperature": rng.uniform(200, 900)}
    shape = {"shape": str(rng.choice(_SHAPES)), "inner_position": _between(rng, 0.05, 0.5)}
    return shape | {"layers": layers, "inner": inner, "outer": _film(rng, 5, 100)}


def _edges(wall: Data) -> Array:
    return wall["inner_position"] + np.cumsum([0, *(each["thickness"] for each in wall["layers"])])


def _wall(wall: Data) -> Conduction:
    def by_layer(name: str) -> Field:
        return lambda x: np.where(x[0] < _edges(wall)[1], *(each[name] for each in wall["layers"]))

    return Conduction(
        by_layer("conductivity"),
        {"left": wall["inner"], "right": wall["outer"]},
        by_layer("source"),
        by_layer("heat_capacity"),
        exponent=_SHAPES.index(wall["shape"]),
        initial_temperature=20.0,
    )


def _wall_mesh(wall: Data, cells: int, rng: np.random.Generator) -> skfem.Mesh:
    places = np.concatenate([_jittered(cells, rng), 1 + _jittered(cells, rng)[1:]])
    x = np.interp(places, [0, 1, 2], _edges(wall))
    ends = {"left": lambda at: at[0] == x[0], "right": lambda at: at[0] == x[-1]}
    return skfem.MeshLine(x).with_boundaries(ends)


def _wall_time(wall: Data) -> float:
    roots = [
        each["thickness"] * np.sqrt(each["heat_capacity"] / each["conductivity"])
        for each in wall["layers"]
    ]
    return float(sum(roots) ** 2)


def _draw_shell(rng: np.random.Generator) -> Data:
    return {
        "outer_radius": rng.uniform(1.2, 1.7),
        "conductivity": _between(rng, 20, 60),
        "source": _between(rng, 500, 3000),
        "source_slope": _between(rng, 0.01, 0.05),
        "inner_temperature": rng.uniform(80, 300),
        "outer_temperature": rng.uniform(10, 60),
    }


def _shell(shell: Data) -> Conduction:
    held = {"left": shell["inner_temperature"], "right": shell["outer_temperature"]}
    return Conduction(
        lambda _: shell["conductivity"],
        {side: {"temperature": value} for side, value in held.items()},
        lambda _: shell["source"],
        source_slope=shell["source"] * shell["source_slope"],
    )


def _sector(shell: Data, cells: int, rng: np.random.Generator) -> skfem.Mesh:
    def bent(x: Array) -> Array:
        return (1 + (shell["outer_radius"] - 1) * x[0]) * np.exp(0.4j * x[1])

    return _unit_square(cells, rng).morphed(lambda x: bent(x).real, lambda x: bent(x).imag)


def _draw_rod(rng: np.random.Generator) -> Data:
    surfaces = {name: _film(rng, 300, 5000) for name in ("side", "bottom", "top")}
    sizes = {"radius": 0.002, "half_length": _between(rng, 0.001, 0.003)}
    return sizes | surfaces | {"conductivity": _between(rng, 10, 60)}


def _rod(rod: Data) -> Conduction:
    surfaces = {"right": rod["side"], "bottom": rod["bottom"], "top": rod["top"]}
    return Conduction(lambda _: rod["conductivity"], surfaces, exponent=1)


def _half_section(rod: Data, cells: int, rng: np.random.Generator) -> skfem.Mesh:
    return _unit_square(cells, rng).morphed(
        lambda x: rod["radius"] * x[0], lambda x: rod["half_length"] * (2 * x[1] - 1)
    )


_SHAPES = ("slab", "cylinder", "sphere")
_IN_WALL = ("layers.0.conductivity", "layers.1.heat_capacity", "layers.0.source", "outer.film")
_IN_SHELL = ("conductivity", "source", "inner_temperature", "outer_temperature")
_IN_ROD = ("conductivity", "side.film", "top.ambient", "bottom.film")

WALL = Family("wall", _draw_wall, _wall, _wall_mesh, (1, 2), _IN_WALL, _wall_time)
SHELL = Family("shell", _draw_shell, _shell, _sector, (1,), _IN_SHELL)
ROD = Family("rod", _draw_rod, _rod, _half_section, (1, 2), _IN_ROD)

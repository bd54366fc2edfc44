"""One solver on one Model: running it, and reading what it leaves."""

import errno
import os
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from comparisons.commands.verify.score import SolverRun
from fem.external.command import Command
from fem.external.function import nodal_result
from fem.external.processes import SolverFailure, require_room
from fem.model import Model, Surface
from fem.model.data import AXES
from meshes.results.reading import read_result
from meshes.results.result import Result
from meshes.results.selection import Selection
from meshes.writing import write_vtu
from problems.errors import InputError

# A point is at a node if it is within this fraction of the largest coordinate: six printed digits.
_SAME_PLACE = 1e-5


@dataclass(frozen=True)
class Solved:
    """A solver's answer to one Model."""

    model: Model
    result: Any  # in a form that `check` takes
    heat_flows: Mapping[str, float]  # empty unless the Model wants them
    read: Result | None = None  # None if it cannot be read, which fails when it is judged
    has_all_nodes: bool = False  # whether its points are the Model's nodes, in any order
    # Whether its points are only some of the Model's nodes, and whether they are the first ones.
    lacks_nodes: bool = False
    is_cut_short: bool = False


def solved(run: SolverRun, model: Model, folder: Path, seconds: list[float]) -> Solved:
    """Solve in a new folder. Append the solver's time to `seconds`, even if it fails."""
    folder.mkdir(parents=True)
    if run.writes_files:
        Command().write(model, folder)
    start = time.perf_counter()
    try:
        result = run.adapter.solve(model, folder, run.timeout)
    except SolverFailure as failure:
        for code in (errno.ENOSPC, errno.EDQUOT):  # it may write on other disks too
            if os.strerror(code) in str(failure):
                raise OSError(code, os.strerror(code)) from failure
        raise
    finally:
        seconds.append(time.perf_counter() - start)
        require_room(folder)

    flows = {}
    if model.wants_heat_flows:
        flows = _checked_flows(run.adapter.heat_flows(model, folder, result), model)
    found = Solved(model, result, flows)
    with suppress(InputError):
        read = read_result(result, "", Selection(time=model.times[-1]))
        if run.writes_files and not isinstance(result, Path):
            path, fields = folder / "result.vtu", {"T": read.values}
            write_vtu(path, read.x, read.blocks, fields, centred=read.centred, split=read.split)
        return _matched_to_the_nodes(replace(found, read=read), read)
    return found


def _checked_flows(given: Any, model: Model) -> dict[str, float]:
    """Return a number for each surface. One that is insulated may have been left out."""
    flows = {}
    for name, surface in model.surfaces.items():
        default = 0.0 if surface == Surface() else None
        flow: Any = given.get(name, default) if isinstance(given, Mapping) else None
        if isinstance(flow, np.ndarray) and flow.size == 1:
            flow = flow.item()
        if not isinstance(flow, Real):
            raise SolverFailure(
                f"gave no number for the heat flow through '{name}': give an object with a number "
                "under the name of each surface."
            )
        flows[name] = float(flow)
    return flows


def _matched_to_the_nodes(found: Solved, read: Result) -> Solved:
    """Give a table of all the Model's nodes its cells, so that it is judged between them too."""
    model = found.model
    nodes = model.named_mesh.x.T
    (total, dimension), present = nodes.shape, read.x.shape[1]
    points, near = read.x[:dimension].T, _SAME_PLACE * np.abs(nodes).max()
    if read.centred or read.axes[:dimension] != AXES[:dimension]:
        return found
    in_order = present <= total and bool(np.abs(points - nodes[:present]).max() <= near)
    are_nodes = in_order or bool(KDTree(nodes).query(points)[0].max() <= near)
    found = replace(found, has_all_nodes=are_nodes and present == total)
    if in_order and present == total and not (read.blocks and read.degree >= model.degree):
        return replace(found, result=nodal_result(model, read.values))
    if read.blocks and read.degree < model.degree:
        # Straight lines between the values of quadratic cells would hide their order.
        return replace(found, result={"points": points, "T": read.values})
    # Many programs write only the corners of quadratic cells, or have no node inside a cell.
    is_whole = present >= total or present == model.mesh.nvertices
    if not are_nodes or is_whole or (read.blocks and model.degree > 1):
        return found
    return replace(found, lacks_nodes=True, is_cut_short=in_order)

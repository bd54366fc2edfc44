"""What several adapters work out from a Model in the same way."""

import re
from collections.abc import Iterator
from math import isclose
from zlib import crc32

import numpy as np
import skfem

from fem.model import Model
from fem.model.data import Varying
from fem.model.samples import property_table, sample_times
from problems.arrays import Array

_FAR = 1e5  # K
_RIGHT_ANGLE = 1e-6  # an angle whose cosine is below this is a right angle but for rounding


def backward_differences(model: Model) -> Iterator[tuple[float, Array]]:
    """Yield the end of each time step, and the weights of BDF2 for steps of any lengths.

    With them, the values at the ends of this step and of the two before it add up to the rate of
    change. The steady state is one step that ends at inf, and its weights are 0.
    """
    if not model.time_steps:
        yield np.inf, np.zeros(3)
    start, previous, breaks = 0.0, np.inf, set(model.breaks)
    for end in model.time_steps:
        step = end - start
        # At the start and after a break the ratio is 0, which gives backward Euler's weights.
        ratio = step / previous
        weights = np.array([1 + 2 * ratio, -((1 + ratio) ** 2), ratio**2]) / (1 + ratio)
        yield end, weights / step
        start, previous = end, np.inf if end in breaks else step


def equal_steps(model: Model) -> list[tuple[float, float, int]]:
    """Return the start, the end and the number of each run of time steps of one length."""
    times, runs, first = sample_times(model).tolist(), [], 0
    for last in range(1, len(times)):
        length = times[first + 1] - times[first]
        if last + 1 == len(times) or not isclose(
            times[last + 1] - times[last], length, rel_tol=1e-7
        ):
            runs.append((times[first], times[last], last - first))
            first = last
    return runs


def extended_table(model: Model, function: Varying) -> Array:
    """Return a table in T with a row far beyond each end, so that a spline keeps its ends."""
    table = property_table(model, function)
    return np.vstack([table[0] - [_FAR, 0], table, table[-1] + [_FAR, 0]])


def plain_name(name: str) -> str:
    """Return a name that other programs read as one word. An awkward one becomes its checksum."""
    return name if re.fullmatch(r"[a-z][a-z0-9_.-]{0,39}", name) else f"n{crc32(name.encode())}"


def skewness(mesh: skfem.Mesh, facets: Array | slice = slice(None)) -> float:
    """Return the sine of the largest angle between a facet's normal and the line across it.

    That line joins the centres of its two cells, or those of its one cell and of the facet itself.
    """
    corners, (near, far) = mesh.p[:, mesh.facets[:, facets]], mesh.f2t[:, facets]
    centres = mesh.p[:, mesh.t].mean(axis=1)
    across = np.where(far >= 0, centres[:, far], corners.mean(axis=1)) - centres[:, near]
    along = corners[:, 1:] - corners[:, :1]
    lengths = np.linalg.norm(across, axis=0) * np.linalg.norm(along, axis=0)
    sine = np.abs(np.einsum("af,acf->cf", across, along) / lengths).max(initial=0)
    return float(sine) if sine > _RIGHT_ANGLE else 0.0


def shares_of_held_nodes(model: Model) -> dict[str, Array]:
    """Return each held surface's share of the heat that enters at each node of the mesh."""
    mesh = model.named_mesh
    holds = {
        name: np.isin(np.arange(mesh.x.shape[1]), mesh.boundaries[name])
        for name, surface in model.surfaces.items()
        if surface.is_held
    }
    holders = np.maximum(sum(holds.values()), 1)
    return {name: each / holders for name, each in holds.items()}

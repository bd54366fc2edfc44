"""The laser's whole transient with its three switches, against NGSolve on the same mesh."""

from collections.abc import Iterator, Sequence

import numpy as np

from analytic.laser.kernel import kernel, switching_times
from benchmarks.peer import laser as peer
from benchmarks.peer.meshes import arrays_of
from benchmarks.rows import Row
from benchmarks.timing import race
from fem.cases.laser import in_kirchhoff_variable
from meshes.cases.laser.quarter import quarter
from problems.arrays import Array
from problems.cases.laser import Laser

_LEVEL = 3  # the nearest to 40,000 unknowns
_TIMES = (0.02, 0.04, 0.1, 0.2, 0.4, 0.7, 1.0, 1.5, 2.0)
# The quickest that a search found to be as accurate as we are. Search again if the mesh changes.
_SETTINGS = peer.Settings(order=4, first_step=5e-4, growth=1.17, reduction=3e-2)
_SAME_ERROR = 1.25


def rows() -> Iterator[Row]:
    laser = Laser()
    # NGSolve gets the nodes and cells for nothing, and only builds its own mesh from them.
    mesh = quarter(laser, _LEVEL, 2)
    arrays = arrays_of(mesh, mesh.boundaries["lit"])
    vertices = mesh.p[:, : mesh.nvertices]
    centre = int(np.linalg.norm(vertices.T - [laser.radius, 0, 0], axis=1).argmin())
    ours, theirs = race(
        lambda: in_kirchhoff_variable(laser, _LEVEL, 2, _TIMES),
        lambda: peer.heat(laser, arrays, centre, _TIMES, _SETTINGS),
        repeats=7,
    )

    exact = _exact(laser, vertices)
    our_fields = [field.values for field in ours.answer.fields]
    our_errors = _errors(laser, exact, our_fields, ours.answer.switch_times)
    their_errors = _errors(laser, exact, theirs.answer.fields, theirs.answer.switch_times)
    unlike = [
        f"{name} is {error:.2g} here and {their_errors[name]:.2g} in NGSolve"
        for name, error in our_errors.items()
        if not 1 / _SAME_ERROR <= error / their_errors[name] <= _SAME_ERROR
    ]
    unknowns = len(our_fields[0])
    yield Row(
        "laser-transient",
        ours.seconds / theirs.seconds,
        1,
        f"{ours.seconds:.1f} s against {theirs.seconds:.1f} s, {unknowns:,} unknowns",
        {"unknowns": unknowns, "seconds": ours.seconds, "ngsolve_seconds": theirs.seconds}
        | our_errors
        | {f"ngsolve_{name}": error for name, error in their_errors.items()},
        "; ".join(unlike),
    )


def _exact(laser: Laser, vertices: Array) -> Array:
    x, y, z = vertices
    r, phi = np.minimum(np.hypot(x, y), laser.radius), np.arctan2(y, x)
    return np.array([kernel(laser, r, phi, z, np.full_like(z, t)).temperature for t in _TIMES])


def _errors(
    laser: Laser, exact: Array, fields: Sequence[Array], switch_times: Sequence[float]
) -> dict[str, float]:
    """In both solvers, the first unknowns are the values at the vertices."""
    error = laser.kirchhoff.temperature(np.array(fields)[:, : exact.shape[1]]) - exact
    return {
        "max_error_kelvin": np.abs(error).max(),
        "rms_error_kelvin": np.sqrt(np.mean(error**2)),
        "relative_switch_error": np.abs(np.array(switch_times) / switching_times(laser) - 1).max(),
    }

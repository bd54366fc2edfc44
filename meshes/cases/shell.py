"""The shell along its radius, and as a sector of the annulus."""

import numpy as np
import skfem

from meshes.spacing import graded, graded_to_both_ends, uniform
from meshes.structured import from_polar, line, mapped, rectangle
from problems.arrays import Array
from problems.cases.shell import Shell


def radius(shell: Shell, level: int) -> skfem.Mesh:
    return line(_radii(shell, level), ("inner", "outer"))


def annulus(shell: Shell, level: int, degree: int) -> skfem.Mesh:
    """Return a quarter of the annulus, or less of a thin one. The cuts are planes of symmetry."""
    radii = _radii(shell, 0)
    # Cells about as long as they are wide, so that neither direction's error hides the other's.
    cell_angle = min(np.diff(np.log(radii)).mean(), np.pi / 8)
    angle = min(np.pi / 2, 20 * cell_angle)
    angles = uniform(0, angle, int(np.ceil(angle / cell_angle)), level)
    grid = rectangle(_radii(shell, level), angles, ("inner", "outer", "start", "end"))
    return mapped(grid, from_polar, curved=degree > 1)


def _radii(shell: Shell, level: int) -> Array:
    inner, outer = shell.inner_radius, shell.outer_radius
    # A steeply falling source confines all change to layers of thickness 1/√|p| at the walls.
    if shell.p * shell.size**2 < -16:
        first = min(0.5 / np.sqrt(-shell.p), inner / 4)
        return graded_to_both_ends(inner, outer, first, 0.3, level)
    return graded(inner, outer, min(inner / 4, shell.size / 2), 0.25, level)

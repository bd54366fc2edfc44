"""The pin: the half section of rod and plate, and the lines that the paper's model lives on."""

import numpy as np
import skfem

from meshes.spacing import graded, graded_to_both_ends, joined
from meshes.structured import line
from problems.arrays import Array
from problems.cases.pin import Arm, Pin

_GROWTH = 0.8
# The cells at the re-entrant corners, and at the tips, as a share of the smaller of R and δ.
_AT_CORNERS = 0.02
_AT_TIPS = 0.5
_LEAST = 1e-3  # under the strongest film
# A plate without a rim is cut off where the rod's influence has fallen by exp(−this).
_FADED = 24.0


def half_section(pin: Pin, level: int, until: float = 0.0) -> skfem.Mesh:
    """Return quadrilaterals on a grid in r and z that is graded to the corners (R, ±δ).

    `until` is the last time that a plate with insulated faces and no rim must be wide enough for.
    """
    radius, half = pin.rod_radius, pin.half_thickness
    first, at_tip = (_under_film(pin, share * pin.size) for share in (_AT_CORNERS, _AT_TIPS))
    r = joined(
        graded(radius, 0.0, first, _GROWTH, level),
        graded(radius, rim(pin, until), first, _GROWTH, level),
    )
    upper, lower = (_along_arm(arm, first, at_tip, _GROWTH, level) for arm in pin.arms)
    across = graded_to_both_ends(-half, half, first, _GROWTH, level)
    grid = skfem.MeshQuad1.init_tensor(r, joined(-half - lower[::-1], across, half + upper))
    mesh = grid.restrict(lambda x: (x[0] < radius) | (np.abs(x[1]) < half))

    surfaces = {
        "top_face": lambda x: x[1] == half,
        "bottom_face": lambda x: x[1] == -half,
        "upper_side": lambda x: (x[0] == radius) & (x[1] > 0),
        "lower_side": lambda x: (x[0] == radius) & (x[1] < 0),
        "upper_tip": lambda x: x[1] == half + upper[-1],
        "lower_tip": lambda x: x[1] == -half - lower[-1],
        "axis": lambda x: x[0] == 0,
        "rim": lambda x: x[0] == r[-1],
    }
    materials = {"rod": lambda x: x[0] < radius, "plate": lambda x: x[0] > radius}
    facets = mesh.boundary_facets()
    middles = mesh.p[:, mesh.facets[:, facets]].mean(axis=1)
    boundaries = {name: facets[holds(middles)] for name, holds in surfaces.items()}
    return mesh.with_boundaries(boundaries).with_subdomains(materials)


def plate_line(pin: Pin, level: int, until: float = 0.0) -> skfem.Mesh:
    """Return a mesh along the radius of the plate, from the rod outwards."""
    first = pin.size / (2 + 2 * np.sqrt(pin.plate_biot))
    return line(graded(pin.rod_radius, rim(pin, until), first, 0.5, level), ("rod", "rim"))


def arm_line(pin: Pin, arm: Arm, level: int) -> skfem.Mesh:
    """Return a mesh along an arm, from its base."""
    first = pin.size / (1 + np.sqrt(pin.rod_biot))
    return line(_along_arm(arm, first, first, 0.5, level), ("base", "tip"))


def rim(pin: Pin, until: float = 0.0) -> float:
    """Return the radius at which the meshes end: the plate's own, or where the rod is not felt."""
    if np.isfinite(pin.plate_radius):
        return pin.plate_radius
    films = sum(face.film for face in pin.faces)
    if films:
        # The rod's influence fades over the plate's length as a fin, or else over its thickness.
        fin_length = np.sqrt(2 * pin.half_thickness * pin.plate_conductivity / films)
        return pin.rod_radius + _FADED * (fin_length + 4 / np.pi * pin.half_thickness)
    diffused = np.sqrt(4 * _FADED * pin.plate_diffusivity * until)
    return pin.rod_radius + max(diffused, 10 * _FADED * pin.half_thickness)


def _under_film(pin: Pin, cell: float) -> float:
    """Shrink a cell on the rod's side to λ₀/α, within which a strong film bends the field."""
    depth = 2 * pin.rod_radius / pin.rod_biot if pin.rod_biot else np.inf
    return float(np.clip(depth, _LEAST * pin.size, cell))


def _along_arm(arm: Arm, at_base: float, at_tip: float, growth: float, level: int) -> Array:
    middle = arm.length / 2
    return joined(
        graded(0.0, middle, at_base, growth, level),
        graded(arm.length, middle, at_tip, growth, level),
    )

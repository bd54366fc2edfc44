"""The wall along x, with a subdomain for each layer."""

import numpy as np
import skfem

from meshes.spacing import graded, joined
from problems.arrays import Array
from problems.cases.wall import Layer, Wall
from problems.errors import NotApplicableError

# A depth below this share of the largest coordinate cannot be cut into cells.
_THINNEST = 1e-13


def line(wall: Wall, level: int, earliest: float) -> skfem.Mesh:
    """Return a mesh graded towards each surface and interface, for times from `earliest` on.

    A contact resistance parts the mesh, and each side of it has a node of its own.
    """
    nodes: list[float] = []
    lefts: list[int] = []  # the first node of each cell
    ends = {"inner" if wall.inner else "centre": 0}
    subdomains = {}
    is_parted = True
    heated_depths = np.sqrt(wall.diffusivities * earliest)
    for index, (layer, start) in enumerate(zip(wall.layers, wall.edges, strict=False)):
        if heated_depths[index] < _THINNEST * np.abs(wall.edges).max():
            raise NotApplicableError(
                f"at t = {earliest:g} s the heated depth is lost in the round-off of a mesh's "
                "nodes: use the method laplace"
            )
        x = start + _depths(layer, start if wall.exponent else 0.0, level, heated_depths[index])
        nodes.extend(x if is_parted else x[1:])
        subdomains[layer_name(index)] = len(lefts) + np.arange(len(x) - 1)
        lefts.extend(range(len(nodes) - len(x), len(nodes) - 1))
        is_parted = layer.contact_resistance > 0
        if is_parted:
            ends |= zip(contact_sides(index), (len(nodes) - 1, len(nodes)), strict=True)
    ends["outer"] = len(nodes) - 1

    mesh = skfem.MeshLine1(np.array([nodes]), np.array([lefts, np.add(lefts, 1)]))
    boundaries = {name: np.flatnonzero(mesh.facets[0] == node) for name, node in ends.items()}
    return mesh.with_boundaries(boundaries).with_subdomains(subdomains)


def layer_name(index: int) -> str:
    return f"layer_{index}"


def contact_sides(index: int) -> tuple[str, str]:
    """Return the names of the two boundaries that touch between a layer and the next."""
    return f"contact_{index}_inner", f"contact_{index}_outer"


def _depths(layer: Layer, radius: float, level: int, heated_depth: float) -> Array:
    half = layer.thickness / 2
    first = min(heated_depth, half)
    # Round a small hole, the temperature changes on the scale of its radius.
    first_inside = min(first, radius / 2) if radius else first
    return joined(
        graded(0, half, first_inside, 0.5, level), graded(layer.thickness, half, first, 0.5, level)
    )

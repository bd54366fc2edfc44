"""The cells of a mesh file, by the names of their groups."""

from dataclasses import dataclass, field

import numpy as np

from meshes.cases.body.cells import PYRAMID, set_keys
from meshes.results.cells import CellType, cell_type, shape_name
from problems.arrays import Array
from problems.cases.body.parts import plain_name
from problems.errors import InputError, unknown_name


@dataclass
class GroupedCells:
    """Nodes, and blocks of cells of any dimension. A cell may be in several groups."""

    x: Array  # (dimension, node)
    # The name of the group, which may be empty, the type, and the nodes (cell, node).
    blocks: list[tuple[str, CellType, Array]] = field(default_factory=list)
    node_sets: dict[str, list[int]] = field(default_factory=dict)

    def add(self, group: str, shape: str, nodes: Array) -> None:
        if shape_name(shape) == "pyramid":
            if nodes.shape[1] > PYRAMID.size:
                raise InputError("it has quadratic pyramids: mesh it with linear cells, or others")
            self.blocks.append((plain_name(group), PYRAMID, nodes))
        elif shape == "vertex":
            self.node_sets.setdefault(plain_name(group), []).extend(nodes.ravel().tolist())
        elif len(nodes):
            self.blocks.append((plain_name(group), cell_type(shape, nodes.shape[1]), nodes))

    @property
    def dimension(self) -> int:
        return max((kind.dimension for _, kind, _ in self.blocks), default=0)

    def names(self, dimension: int) -> list[str]:
        """Return the names of the groups that have cells of this dimension."""
        return sorted({name for name, kind, _ in self.blocks if kind.dimension == dimension} - {""})

    def keys(self, name: str, dimension: int) -> Array:
        """Return the `set_keys` of the corners of a group's cells."""
        found = [
            set_keys(nodes[:, : kind.linear.size])
            for group, kind, nodes in self.blocks
            if (group, kind.dimension) == (name, dimension)
        ]
        if not found:
            is_solid = dimension == self.dimension
            known = self.names(dimension) + ([] if is_solid else [*filter(None, self.node_sets)])
            what = "group of cells" if is_solid else "group of faces"
            if not known:
                raise InputError(f"the mesh has no named {what}, so none is '{name}': name them")
            raise InputError(f"the mesh has no such group: {unknown_name(what, name, known)}")
        return np.concatenate(found)

    def holds_faces(self, name: str, corners: Array) -> Array:
        """Tell which faces are in a group. Each is a row of its corners, filled up with -1."""
        if name in self.node_sets and name not in self.names(self.dimension - 1):
            return np.asarray(np.isin(corners, [-1, *self.node_sets[name]]).all(axis=1))
        return np.isin(set_keys(corners), self.keys(name, self.dimension - 1))

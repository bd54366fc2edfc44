"""A slab, cylinder or sphere of layers, with sources and contact resistances."""

from problems.cases.wall.body import SHAPES, Shape, Wall
from problems.cases.wall.layer import Layer

__all__ = ["SHAPES", "Layer", "Shape", "Wall"]

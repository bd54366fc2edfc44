"""A slab, cylinder or sphere of layers, with sources and contact resistances."""

from problems.cases.wall.body import SHAPES, Layer, Shape, Wall

__all__ = ["SHAPES", "Layer", "Shape", "Wall"]

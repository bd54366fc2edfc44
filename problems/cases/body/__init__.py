"""Any plane, axisymmetric or 3-D body of several materials."""

from problems.cases.body.parts import BodyContact, BodyMaterial, BodySurface, Box
from problems.cases.body.statement import BodyStatement

__all__ = ["BodyContact", "BodyMaterial", "BodyStatement", "BodySurface", "Box"]

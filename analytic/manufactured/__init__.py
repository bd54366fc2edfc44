"""Manufactured solutions: the source and the surface fluxes that make a chosen formula exact."""

from analytic.manufactured.derivation import AXES, VARIABLES, ManufacturedField, Medium

__all__ = ["AXES", "VARIABLES", "ManufacturedField", "Medium"]

"""A conduction problem as plain data, which our solver and any other can be told."""

from fem.model.materials import Material
from fem.model.model import NEEDS, Model
from fem.model.surfaces import Contact, Surface

__all__ = ["NEEDS", "Contact", "Material", "Model", "Surface"]

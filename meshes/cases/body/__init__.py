"""The shape of the case `body`, from boxes or from a file, and its meshes."""

from meshes.cases.body.boxes import Grading
from meshes.cases.body.meshed import Cell, MeshedBody

__all__ = ["Cell", "Grading", "MeshedBody"]

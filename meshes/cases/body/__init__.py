"""The shape of the case `body`, from boxes or from a file, and its meshes."""

from meshes.cases.body.boxes import Grading
from meshes.cases.body.meshed import Cell, MeshedBody
from meshes.cases.body.naming import pieces_of

__all__ = ["Cell", "Grading", "MeshedBody", "pieces_of"]

"""A rectangle or a box, with an optional moving beam."""

from problems.cases.block.beam import Beam
from problems.cases.block.body import Block

__all__ = ["Beam", "Block"]

"""The block as a Model, and a quick solver for that Model on a grid."""

from fem.cases.block.beam import MovingBeam
from fem.cases.block.model import model_on

__all__ = ["MovingBeam", "model_on"]

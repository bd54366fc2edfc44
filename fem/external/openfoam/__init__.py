"""A Model as a case folder for OpenFOAM's laplacianFoam."""

from fem.external.openfoam.case import OpenFoam

__all__ = ["OpenFoam"]

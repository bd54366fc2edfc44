"""A Model as a case folder for OpenFOAM's laplacianFoam."""

"""Adapters, which tell a Model to a solver: CalculiX, OpenFOAM, NGSolve, or the user's own."""

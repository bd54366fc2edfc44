"""Gmsh's meshes with their fields, and its parsed views. GetDP writes both."""

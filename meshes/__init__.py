"""Geometry turned into meshes with named boundaries, and files of meshes and results.

Level 0 is a case's coarsest mesh, and each level halves its cells unless the case says otherwise.
"""

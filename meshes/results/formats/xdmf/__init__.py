"""XDMF: its grids, and the links between its elements."""

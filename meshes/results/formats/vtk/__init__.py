"""VTK's own formats, and its cells in ADIOS2's container."""

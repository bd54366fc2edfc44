"""OpenFOAM cases. VTK's reader cuts them to float32, and crashes on a mesh that is damaged."""

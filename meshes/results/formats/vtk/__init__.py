"""VTK's own formats, and those whose cells VTK builds or numbers."""

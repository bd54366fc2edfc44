"""Other solvers' results: their files, their cells, and integration over those cells."""

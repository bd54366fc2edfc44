"""The laser-heated cylinder, in tetrahedra that grow with the distance from the spot."""

"""The meshes of each built-in case, with named boundaries and materials."""

"""The block, as products of the Green's functions of one slab for each axis."""

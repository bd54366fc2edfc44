"""The tests that `verify` puts a solver through, and the Model of each at a mesh level."""

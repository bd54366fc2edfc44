"""The built-in cases, a folder each, and the way from a name or a case file to one of them."""

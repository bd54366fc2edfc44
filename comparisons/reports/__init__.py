"""Reports. Each command that has one builds a `Page`, and `writing` turns any page into files."""

"""Reports. A command builds a `Page`, and `page_files` turns any page into files."""

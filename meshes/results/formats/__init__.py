"""A reader for each format. Each returns `Steps`, and knows nothing of the checks."""

"""A reader for each format. Each returns `StoredSteps`, and knows nothing of the checks."""

"""A solver's results against a reference: their place, errors, verdict and diagnosis."""

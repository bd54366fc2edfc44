"""Bodies whose solution is a formula: the user's `exact`, or the twin that `run` makes up."""

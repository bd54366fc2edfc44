"""Where the methods meet: cases, norms, convergence, verdicts and reports."""

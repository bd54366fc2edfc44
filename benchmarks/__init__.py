"""Speed and memory, measured against NGSolve and against size. Run `python -m benchmarks`."""

"""Tests of the suites themselves: they fail on every planted mistake, and on no sound data."""

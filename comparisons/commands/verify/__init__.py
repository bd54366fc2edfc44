"""`verify`: a solver put through every test, and its scorecard."""

from comparisons.commands.verify.command import list_tests, verify
from comparisons.commands.verify.result import VerifyResult

__all__ = ["VerifyResult", "list_tests", "verify"]

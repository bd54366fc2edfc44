"""The statement of each built-in case: its body, equation and parameters."""

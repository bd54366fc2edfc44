"""The commands' options, each declared once. `--help` loads this, so it imports nothing heavy."""

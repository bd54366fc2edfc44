"""The command line. It loads the numerical libraries only inside the commands."""

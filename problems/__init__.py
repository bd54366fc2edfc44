"""What is to be solved: frozen, validated parameters, shared by every method."""

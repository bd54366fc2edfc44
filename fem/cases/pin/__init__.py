"""The pin in full, as two materials in r and z, and as the paper reduces it, along three lines."""

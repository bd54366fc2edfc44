"""The quadrilateral of Minasyan. Numbers in brackets are his equation numbers."""

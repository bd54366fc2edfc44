"""A result's field at any position: inside its own cells, or between its scattered values."""

"""Tasks in, a lower bound out."""

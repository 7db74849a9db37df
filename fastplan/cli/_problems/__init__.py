"""Problem files: JSON that names a solver from a fixed list, and gives its arguments. Nothing in one is ever run."""

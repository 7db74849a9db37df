"""An objective in, a cost that no solution is below out."""

"""A classic shop's first solution in, one with a shorter makespan out."""

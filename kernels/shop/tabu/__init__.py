"""A classic shop's solution in, one with a shorter makespan out."""

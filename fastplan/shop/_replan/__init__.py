"""A schedule in, a solution and what is left to plan out; and a solution in, a schedule out."""

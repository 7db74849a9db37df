"""Dynamic programming on a grid of states, with the user's own functions. Numba loads on the first call."""

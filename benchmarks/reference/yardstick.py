"""The fixed work that `make bench-check` measures the kernels by."""


def churn(size: int, steps: int) -> int:
    table = [at * 2654435761 % 2**32 for at in range(size)]
    state, total = 1, 0
    for _ in range(steps):
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        at = (((state >> 32) ^ total) * size) >> 32
        if table[at] & 1:
            table[at] = (table[at] >> 1) ^ total
        else:
            total = (total + table[at]) % 2**32
    return total

"""The references of `kernels/shop/tabu`."""

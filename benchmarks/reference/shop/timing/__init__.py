"""The references of `kernels/shop/timing`."""

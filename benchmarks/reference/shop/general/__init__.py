"""The references of `kernels/shop/general`."""

"""The references of `kernels/shop/bounds`."""

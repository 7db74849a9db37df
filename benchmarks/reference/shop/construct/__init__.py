"""The references of `kernels/shop/construct`."""

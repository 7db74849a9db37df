"""The references of the shop kernels. Given the same input and seed, each takes the same steps as its kernel."""

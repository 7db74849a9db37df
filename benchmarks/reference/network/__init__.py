"""The kernels of `fastplan.network` in plain Python."""

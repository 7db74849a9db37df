"""The kernels of `fastplan.production` in plain Python."""

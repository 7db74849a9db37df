"""The kernels of `fastplan.dp` in plain Python."""

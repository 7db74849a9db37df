"""When a task may start, and when it ends. All other kernels of the shop ask here."""

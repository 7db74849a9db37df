"""The kernel registry, the plain Python references, the peers, and the studies behind docs/performance.md."""

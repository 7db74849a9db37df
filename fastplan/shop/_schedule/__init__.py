"""A schedule's data, and the read-only view that matches it to a shop for the checker, reports and charts."""

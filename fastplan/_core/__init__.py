"""What every domain module shares: errors, limits, seeds, workers and files."""

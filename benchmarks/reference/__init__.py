"""Each kernel in plain Python: the baseline for its speed, and the oracle for its tests."""

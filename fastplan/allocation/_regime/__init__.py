"""A plant's best regime."""

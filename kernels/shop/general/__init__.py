"""A window of any shop's solution in, a better one out."""

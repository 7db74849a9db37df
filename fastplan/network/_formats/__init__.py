"""The formats of network files."""

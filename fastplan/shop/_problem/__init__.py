"""The shop as its user stated it, in the user's units: its data, its tables' columns, and the features that it uses."""

"""A compiled problem in, a first solution that fits its calendars out."""

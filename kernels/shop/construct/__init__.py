"""Tasks in, a first solution out."""

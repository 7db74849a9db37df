"""Files, tables or arrays in, problem data out."""

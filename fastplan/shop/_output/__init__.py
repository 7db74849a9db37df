"""Problem data or a view in, reports and files out. A schedule's files are read back here too."""

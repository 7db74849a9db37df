"""A schedule as CSV, JSON or a workbook. Parsers load on first use."""

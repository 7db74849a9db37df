"""A compiled problem in, a solution out: constructed, bounded, improved, or replayed under chance."""

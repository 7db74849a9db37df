"""How `solve` spends its time: first plans, then pieces of search that run side by side."""

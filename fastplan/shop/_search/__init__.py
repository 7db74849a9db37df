"""How `solve` spends its time: a first plan, and then units of work that run side by side."""

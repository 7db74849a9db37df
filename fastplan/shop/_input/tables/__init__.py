"""A planner's tables in, problem data out. These modules load on first use, so that importing is quick."""

"""The fleet manager node, and its client of the planner."""

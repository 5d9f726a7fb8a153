"""The planner node, its requests and its worker processes."""

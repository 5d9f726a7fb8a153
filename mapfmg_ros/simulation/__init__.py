"""What stands in for a site: robots, generated warehouses, and a whole run in one process."""

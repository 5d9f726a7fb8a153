"""From an occupancy grid to the roadmap that robots plan on."""

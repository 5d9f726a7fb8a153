"""From an occupancy grid to the lattice that robots plan on."""

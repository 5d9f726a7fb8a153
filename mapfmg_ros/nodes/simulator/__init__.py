"""The built-in simulator node, and the one that IR-SIM moves."""

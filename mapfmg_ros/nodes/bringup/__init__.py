"""What the launch files and the demo start, and with which parameters."""

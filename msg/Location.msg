# Somewhere that an order needs a robot to stand.

float64 x      # metres, in the map's frame
float64 y
float64 dwell  # seconds
string label

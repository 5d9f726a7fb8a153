# One robot serves the picks, in the order that the planner finds best, and then the station.

string id  # an id that is known is only reported again, unless that order failed
Location[] picks
Location station

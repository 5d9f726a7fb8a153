robot_radius: 0.2
pick_dwell: 1
station_dwell: 2
picks:
  bolts: [0.75, 1.75]
  nuts: {at: [2.75, 2.25], dwell: 3}
stations:
  packing: [3.25, 0.75]
parking:
  - [0.75, 0.75]

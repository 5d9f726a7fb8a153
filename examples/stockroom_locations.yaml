# The places of stockroom_map.yaml, as [x, y] in metres.
robot_radius: 0.25
pick_dwell: 2
station_dwell: 4
picks:
  bolts: [3.0, 3.6]
  nuts: [5.8, 5.2]
  washers: [8.0, 4.1]
  hinges: [3.6, 4.7]
  brackets: [5.2, 3.0]
  motors: {at: [7.4, 5.2], dwell: 6}
stations:
  packing_1: [3.0, 0.8]
  packing_2: [8.0, 0.8]
parking:
  - [3.0, 6.9]
  - [5.2, 6.9]
  - [8.5, 6.9]

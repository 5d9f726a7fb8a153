map: map.yaml
robot_radius: 0.2
cell_size: 0.5
snap_tolerance: 0.6
robots:
  - {name: a, start: [0.75, 0.75], goals: [[3.25, 0.75]]}

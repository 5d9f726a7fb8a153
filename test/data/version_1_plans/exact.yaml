# Every place is a vertex of the lattice on which the plan was made.
map: tilted.yaml
robot_radius: 0.25
snap_tolerance: 0.01
robots:
- name: a
  start: [1.45, 6.45]
  goals:
  - [3.1, 1.5]
  - [9.7, 9.2]
  - [9.7, 3.7]
- name: c
  start: [11.35, 4.8]
  goals:
  - [3.65, 2.6]
  - [4.2, 7.55]
  - [4.2, 7.55]

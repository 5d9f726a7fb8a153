# A mask and a blocked point lie in the way.
map: tilted.yaml
keepout: tilted_keepout.yaml
robot_radius: 0.2
cell_size: 0.45
blocked:
- [5.63, 7.9]
robots:
- name: a
  start: [1.62, 6.33]
  dwell: 2
  goals:
  - [3.37, 1.54]
  - [9.46, 9.08]
  - at: [9.76, 3.86]
    stage: 1
    dwell: 3
    label: packing
  finish: start
- name: b
  start: [1.7, 6.41]
  goals:
  - [4.99, 2.34]
  - [7.04, 8.41]
  ordered: true
  finish: [11.22, 4.51]
- name: c
  start: [11.1, 4.57]
  dwell: 1
  goals:
  - [4.22, 7.38]
  - [4.27, 7.4]
  - [3.91, 2.38]

# Discs follow each other on a map with a turned origin.
map: yawed.yaml
robot_radius: 0.2
following: true
step_duration: 0.5
robots:
- name: a
  start: [-6.29, 10.43]
  dwell: 2
  goals:
  - [-3.48, 4.99]
  - [2.61, 14.9]
  - at: [3.77, 8.74]
    stage: 1
    dwell: 3
    label: packing
  finish: start
- name: b
  start: [-6.21, 10.53]
  goals:
  - [-1.67, 6.2]
  - [-0.16, 13.73]
  ordered: true
  finish: [5.42, 9.73]
- name: c
  start: [5.26, 9.78]
  dwell: 1
  goals:
  - [-3.36, 12.08]
  - [-3.31, 12.11]
  - [-2.95, 6.07]

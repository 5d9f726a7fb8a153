# Three pickers on a Nav2 map. A place is [x, y] in metres.
map: stockroom_map.yaml
robot_radius: 0.25
step_duration: 1.0
robots:
  - name: picker_1
    start: [3.0, 6.9]
    dwell: 2
    goals:
      - [3.0, 3.6]
      - [5.8, 5.2]
      - {at: [3.0, 0.8], stage: 1, dwell: 4, label: packing}
    finish: start
  - name: picker_2
    start: [5.2, 6.9]
    dwell: 2
    goals:
      - [8.0, 4.1]
      - [3.6, 4.7]
      - {at: [8.0, 0.8], stage: 1, dwell: 4, label: packing}
    finish: start
  - name: picker_3
    start: [8.5, 6.9]
    dwell: 2
    goals: [[5.2, 3.0], [7.4, 5.2]]

grid: [".....", ".@@..", "....."]
step_duration: 0.5
following: false
robots:
  - name: a
    start: [0, 0]
    goals:
      - [4, 0]
      - {at: [0, 2], stage: 1, dwell: 1, label: packing}
    finish: goal
  - {name: b, start: [4, 2], goals: [[3, 1], [2, 0]], dwell: 0.5, ordered: true, finish: start}
  - {name: c, start: [2, 2], goals: [], finish: [4, 1]}

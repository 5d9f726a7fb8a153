# Three pickers and two rows of shelves. A place is [column, row from the top].
grid:
  - "........."
  - ".@@@.@@@."
  - "........."
  - ".@@@.@@@."
  - "........."
robots:
  - name: picker_1
    start: [0, 0]
    goals: [[7, 2], [2, 2], [6, 4]]
  - name: picker_2
    start: [8, 0]
    goals: [[1, 2], [2, 4], [6, 2]]
    finish: start
  - name: picker_3
    start: [4, 4]
    goals:
      - [2, 0]
      - [6, 0]
      - {at: [0, 4], stage: 1, dwell: 2, label: packing}

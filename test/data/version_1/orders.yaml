orders:
  - id: first
    picks: [bolts, {name: pallet, at: [1.75, 0.75], dwell: 0.5}]
    station: packing
  - id: second
    picks: [nuts]
    station: {name: dock, at: [2.25, 0.75], dwell: 1}

# The same orders as stockroom_orders.csv. Names are from stockroom_locations.yaml.
orders:
  - id: A-100
    picks: [bolts, {name: nuts, dwell: 3.5}]
    station: packing_1
  - id: A-101
    picks: [washers, hinges]
    station: packing_2
  - id: A-102
    picks:
      - motors
      - {name: pallet, at: [5.2, 3.6], dwell: 1.5}
    station: packing_1
  - id: A-103
    picks: [brackets]
    station: packing_2

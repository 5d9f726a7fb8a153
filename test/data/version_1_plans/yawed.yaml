image: yawed.png
resolution: 0.06
origin: [-3.2, 1.7, 0.6]
negate: 1
occupied_thresh: 0.65
free_thresh: 0.196

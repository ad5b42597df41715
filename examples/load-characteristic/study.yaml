# The published five-feeder example, in kV, kW and kvar. T1 supplies the other four feeders, and
# its samples are their sum.
kind: load-characteristic
title: Load characteristics of five feeders
base_voltage: 3.15
base_power: 5000
measurements: measurements.csv
operating_points: operating_points.csv

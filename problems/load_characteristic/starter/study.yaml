# How the power of each feeder depends on its voltage. All figures here are illustrative.
kind: load-characteristic
title: Load characteristics from a tap-step test

# A row per sample: feeder, voltage, and active power p, reactive power q or both.
# Measure while the voltage is changed from outside, as by tap steps, and the load is steady.
measurements: measurements.csv

# The values that are 1 per unit, in the units of the measurements (here kV, and kW or kvar).
# Columns of the same names override them row by row.
base_voltage: 10
base_power: 1000

# Where each slope dQ/dU is wanted. A feeder that is not listed uses its last sample.
operating_points: operating_points.csv

# The coefficients are kept within published bounds. Drop them to let the samples alone decide.
# coefficient_bounds: false

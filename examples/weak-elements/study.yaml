# The published five-feeder example, in kV, kW and kvar, with CDF values three months apart.
# The costs, the consequences and the budget are illustrative: the publication has none.
kind: weak-elements
title: What to replace first on five feeders
base_voltage: 3.15
base_power: 5000
measurements: measurements.csv
operating_points: operating_points.csv
elements: elements.csv
feeders: feeders.csv
at_most: {cost: 35000}

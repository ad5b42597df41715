# One crew looks after seven radio relay stations. How seldom may it do its round, how slow may
# its emergency repairs be, and which crew is cheapest?
# The question and its two limits follow a published case. Its failure rates were not printed,
# so every rate, visit time and cost here is illustrative.
kind: maintenance
title: Seven stations
minimise: cost
at_least: {availability: 0.997}
at_most: {emergency_rate: 2e-6 /h}

stations: 7
sudden_rate: 5e-7 /h
hidden_rate: 1e-5 /h
escalation_rate: 5e-4 /h

travel_time: 1.5 h
inspection_time: 1 h
fix_time: 2 h
period: {from: 1 w, to: 1 y}

crews: crews.csv
visit_cost: 120
emergency_cost: 4000
downtime_cost: 150

baseline:
  - {crew: standard, period: 720 h}

# How often should the crew do its round, and which crew? All figures are illustrative.
kind: maintenance
title: Preventive maintenance of 40 sites

# The goal: "minimise: cost", "maximise: period" or "maximise: availability", within the limits.
minimise: cost
at_least: {availability: 99.8 %}
at_most: {emergencies_per_year: 30}   # or emergency_rate, crew_load, dropped_orders, cost, ...

# A station is sound, latent (it works, with a hidden fault) or failed. Rates are per station.
stations: 40
sudden_rate: 0.15 /y                  # a working station fails outright
hidden_rate: 1.5 /y                   # a sound station turns latent
escalation_rate: 8 /y                 # the extra failure rate of a latent station

# A visit: the mean of each phase.
travel_time: 2 h
inspection_time: 1.5 h
fix_time: 3 h                         # only if a latent fault is found
detection: 90 %                       # the chance to find one
outage_share: 50 %                    # of the station that is off during inspection and fix
# latent_is_down: true                # count latent stations as unavailable
# initial_latent: 10 %                # latent at commissioning, for the curves over time

# One value, a list such as [1 mo, 3 mo, never], or a range. "never" is no rounds at all.
period: {from: 1 w, to: never}

# The alternatives: crew, repair_time (mean, travel included), cost (a year, per crew), count.
crews: crews.csv
visit_cost: 150                       # per completed visit
emergency_cost: 2500                  # per emergency
downtime_cost: 80                     # per station-hour

# The plan in service, to compare with.
# baseline: [{crew: standard, period: 3 mo}]

# Which feeders are weak, and what to replace within a budget. All figures here are illustrative.
kind: weak-elements
title: Replacement plan for a substation

# A row per element; a feeder fails when any of its elements does.
#   Ageing:     age with mtbf (and life and shape), or cdf_now and cdf_end.
#   Condition:  likelihood_failure and likelihood_survival; or condition, from 0 (bad) to 1 (good);
#               or a cable's five readings; or nothing.
#   cost:       of replacement. An element without one is never replaced.
elements: elements.csv

# Each feeder's slope dQ/dU (per unit; negative is unfavourable) and the loss if it fails.
# To fit the slopes instead, give measurements, base_voltage and base_power.
feeders: feeders.csv

horizon: 1 y

# The budget. Leave it out to rank and cluster the feeders only.
at_most: {cost: 60000}

# How cable readings are judged: each has x0, sigma and alarm. The default temperature term is far
# above usual ratings, so set your own.
cable_model:
  temperature: {x0: 90, sigma: 15, alarm: 90}
  types:
    paper cable:
      temperature: {x0: 70, sigma: 12, alarm: 70}

# clusters: 3
# standardise: true

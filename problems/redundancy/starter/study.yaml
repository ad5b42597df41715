# Which component, and how many of it, at each stage? The figures here are illustrative.
# Run it with:  optimiser run study.yaml --report report.html
kind: redundancy
title: Radio site

# The question: the least cost that meets a floor ...
minimise: cost
at_least: {availability: 0.99999}
# ... or the most availability (or reliability, or mttf) within a budget:
#   maximise: availability
#   at_most: {cost: 12000}

# Any further column of the components table can be limited.
at_most: {power: 900}

# The candidates: stage, component, cost, and mtbf (or failure_rate) with mttr.
# Leave mttr out for units that are not repaired, and add life and shape for ones that wear out.
# A fixed reliability or availability may stand in place of the lifetime.
components: components.csv

# Settings of single stages. The same keys, written here, set the default for all stages:
#   need            units that must work (1)
#   max_units       most units (4)
#   mixing          different components side by side (false)
#   standby         hot, cold or best (hot)
#   switch_success  chance that a changeover works (1)
#   failover_time   outage while a reserve takes over (0)
#   common_cause    share of failures that take the whole stage down (0)
#   copies          such stages in series, all built alike (1)
#   subsystem       group under which cost and downtime are added up
stages: stages.csv
max_units: 5

# Adds the chance of getting through this time without a failure.
mission_time: 1 y

# The design in service, which is evaluated beside the variants. Optional.
baseline: today.csv

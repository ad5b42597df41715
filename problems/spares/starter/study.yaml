# How many redundant modules at each site, how many spares in the shared pool, and how often to check?
# The figures here and in the two tables are illustrative: replace them with your own.
kind: spares
title: Redundant modules and spares

# The least total cost of ownership for an availability floor. For the other direction write
#   maximise: availability
#   at_most: {capex: 60000}        # or tco, or opex
minimise: tco
at_least: {availability: 0.9999}

sites: 10              # identical sites that share one pool of spares
horizon: 10 y          # costs are counted over this time
warranty: 2 y          # the first part of it, in which repairs are free
discount_rate: 6 %     # a year
downtime_cost: 50      # for each hour that a site is down

# One row for each module type. A site is up while every type has its `main` modules working.
#   module, main       its name, and how many must work at a site
#   price              of one module
#   mtbf               or failure_rate; add `life` and `shape` for a law other than the exponential
#   coverage           the share of failures that monitoring sees; the rest stay hidden
#   intermittent_mtbf  or intermittent_rate; such a failure sends the module for repair too
#   replace_time       from the alarm until a spare from the shelf is working
#   turnaround         mean time until a removed module is back in the pool
#   max_redundant      the most redundant modules at a site; also min_redundant, min_spares, max_spares
#   check_periods      times between full checks to choose from, parted by ";"
#   check_cost         for one module, once
#   labour_cost, transport_cost, repair_cost   for one removal
modules: modules.csv

# Optional: the design in service, to show the saving against it.
baseline: baseline.csv

# Optional: other cases, each optimised afresh.
# scenarios:
#   slow vendor: {modules.*.turnaround: x2}

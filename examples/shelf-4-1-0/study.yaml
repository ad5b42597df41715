# One shelf needs four working modules at 800 each. As 4-1-0 (four main, one redundant, no spare)
# its capex is 4,000, and as 4-2-1 it is 5,600. Is the larger one worth it, and is there better?
# The failure data and running costs are illustrative.
kind: spares
title: One shelf, 4-1-0 against 4-2-1 (illustrative figures)

minimise: tco

horizon: 10 y
discount_rate: 8 %
downtime_cost: 25          # for each hour that the shelf is down

modules:
  - module: Line card
    main: 4
    price: 800
    mtbf: 60000 h
    intermittent_mtbf: 200000 h
    replace_time: 4 h
    intermittent_time: 3 h
    turnaround: 30 d
    min_redundant: 1
    max_redundant: 2
    max_spares: 2
    labour_cost: 60
    transport_cost: 40
    repair_cost: 200

baseline:
  - {module: Line card, redundant: 1, spares: 0}

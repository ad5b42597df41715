# Forty radio sites share one store of spares. Which modules get a hot standby at every site,
# how many spares does the store hold, and which modules are worth a periodic full check?
# Every figure here and in the two tables is illustrative.
kind: spares
title: Radio network, 40 sites (illustrative figures)

minimise: tco
at_least: {availability: 0.9999}

sites: 40
horizon: 10 y
warranty: 2 y
discount_rate: 8 %
downtime_cost: 60          # for each hour that a site is down

modules: modules.csv
baseline: baseline.csv     # the rule of thumb: N+1 of everything, one spare of each, a yearly check

scenarios:
  dear modules: {modules.*.price: x1.2}
  slow vendor: {modules.*.turnaround: x2}
  worse field reliability: {modules.*.mtbf: x0.7}
  five nines: {at_least.availability: 0.99999}

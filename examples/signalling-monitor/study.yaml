# A monitor of a signalling network: one centre and twelve identical outposts that tap the links.
# Records are correlated across the network, so the monitor is up only while all of them are.
# All prices and reliability figures are illustrative.
kind: redundancy
title: Signalling monitor

minimise: cost
at_least: {availability: 0.99998}

components: components.csv
stages: stages.csv
baseline: today.csv

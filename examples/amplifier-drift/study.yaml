# Supply current, in amperes, of the power amplifiers at eight radio sites, read every six hours.
# The figures are illustrative: they are simulated, with gaps, stray readings and one repair.
kind: prognosis
title: Power amplifiers at eight radio sites
readings: readings.csv
upper: 10
limits:
  - {series: Pass, upper: 11.5}
maintenance_time: {life: lognormal, mean: 48 h, shape: 0.5}
at_most: {risk: 0.01}

scenarios:
  winter roads: {maintenance_time.mean: 5 d}
  tighter limit: {upper: 9.8}

# When will a drifting parameter reach its limit, and by when must maintenance start?
# The figures are illustrative: the bias current of two lasers, in mA.
kind: prognosis
title: Laser bias current

# "time" holds hours, or dates and times. Give one column for each series, as here, or the
# columns "time", "value" and "series". Rows may come in any order, and cells may be empty.
readings: readings.csv

# The equipment fails at a limit. Give "upper", "lower" or both.
upper: 45
# limits:                          # limits of single series; this may be a file too
#   - {series: laser B, upper: 44}

# From the decision to the finished repair: a law as here, or a fixed time such as "3 d".
maintenance_time: {life: lognormal, mean: 48 h, shape: 0.5}
at_most: {risk: 0.01}              # the accepted risk of finishing too late; sets the latest start

normal: flat                       # or "trend", if the healthy parameter already slopes
false_alarm: 0.01                  # chance of any false alarm in 1,000 healthy readings
method: best                       # or the published "linear" or "two-segment"
# window: 50                       # readings in the sliding window of those two

# A control centre reaches a substation over a fibre ring, with a radio hop across the middle.
# All figures are illustrative.
kind: redundancy
title: Ring network to a substation

minimise: cost
at_least: {availability: 0.99999}

components: components.csv
max_units: 3

structure:
  two_way: true
  edges:
    - [in, control centre]
    - [control centre, north-west fibre]
    - [north-west fibre, north node]
    - [north node, north-east fibre]
    - [north-east fibre, substation]
    - [control centre, south-west fibre]
    - [south-west fibre, south node]
    - [south node, south-east fibre]
    - [south-east fibre, substation]
    - [north node, radio hop]
    - [radio hop, south node]
    - [substation, out]

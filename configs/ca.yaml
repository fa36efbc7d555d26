# The California experiment of Nordlund, Tassiulas and Lange, on the network of
# Arslan, Yıldız and Karaşan (2014). `make ca-tables` runs it with every method.
name: California

roads:
  table:
    file: https://raw.githubusercontent.com/optboy/FRLMwCT/f64065b272c8e4f9b1cee56fb25e4a2edcbdfae1/instance/CA339/ARCS.txt
    sha256: da14b3330a6a8e357c615203faa6a217f513cc13412c32813efb66791acfd5dc
    header: [number, km, from, to]
    decimal: point
  speed_kmh: 60

sites:
  # Every road node is a candidate station.
  - &nodes
    file: https://raw.githubusercontent.com/optboy/FRLMwCT/f64065b272c8e4f9b1cee56fb25e4a2edcbdfae1/instance/CA339/NODES.txt
    sha256: 42b94d156416fef21fa13f31595dcd43ba2d981ed2eb94ce68f98671b93d3e24
    header: [node, population, x, y]
    decimal: point
    kind: station
    id_prefix: S
  # Each city is a terminal as well.
  - <<: *nodes
    kind: terminal
    id_prefix: T
    where: population > 0

trips:
  all_pairs: {min_km: 30}

vehicle:
  range_km: [100, 200]

solve:
  deviation_percent: [0.1, 5, 10, 15]
  capacity: [25, 50, 75, 100, 125, 150, 175, 200, 225, 250]
  method: auto
  time_limit: 60s # the paper allowed 10h

report:
  published: nordlund-tassiulas-lange.csv
  network: CA
  citation: Nordlund, Tassiulas and Lange, Optimization methods for the capacitated refueling station location problem with routing

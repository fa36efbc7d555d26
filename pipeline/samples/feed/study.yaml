# yaml-language-server: $schema=study.schema.json
# Chargers for the buses of a GTFS feed. The bus and the costs are placeholders: put in your own.
name: Chargers for our buses

trips:
  file: gtfs.zip
  layout: gtfs
  date: YYYY-MM-DD          # the feed's busiest day
  site_cost: 200            # to open any end of a line, or the depot
  # With a depot, each bus drives from there and back, and the night is planned too.
  # depot: {lat: 42.26, lon: -83.75}

vehicle:
  battery: {kwh: 300, kwh_per_km: 1.5, charger_kw: 300}   # a list, as in [300, 450], tries each
  start_percent: 90         # it is never fuller
  reserve_percent: 20       # nor emptier
  connect_minutes: 1

sizes:
  chargers: {most: 200, cost: 150}

solve:
  time_limit: 60s
  # Which buses first? Each budget keeps the chargers of the one before.
  # budget: [500, 1000, 2000]
  # nested: true
  # count: vehicle_km

# scenarios:
#   mild: {}
#   winter: {vehicle.battery.kwh_per_km: 2.1}

units: {cost: k€, demand: buses}

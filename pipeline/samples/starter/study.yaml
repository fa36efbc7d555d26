# yaml-language-server: $schema=study.schema.json
# A small made-up study to start from. Paths are relative to this file.
#   crslp-pipeline check study.yaml     reports every problem in the input
#   crslp-pipeline run study.yaml       solves it, and writes out/report/index.html
name: My study

roads: # give one of the three
  table: roads.csv # from,to,km and optionally minutes,oneway
  # osm: [region.osm.pbf] # OpenStreetMap files or URLs; sites then need only lat and lon
  # matrix: legs.csv # from,to,km,minutes between site ids, from your own router

# id and kind (station, terminal or both), and node or lat,lon.
# Optional: name, cost (1), capacity, build (existing, required or excluded).
sites: sites.csv

# origin,destination. Optional: demand (1), max_minutes, vehicle.
trips: trips.csv
# trips: {file: trips.csv, return: true, dwell_minutes: 30} # there and back on one charge
# trips: {file: days.csv, layout: tours} # tour,site,dwell_minutes: a row for each halt

vehicle:
  range_km: 200 # a list here or under solve tries every value
  stop_minutes: 10 # every stop lasts this long, and fills the tank
  # battery: {kwh: 300, charger_kw: 720} # a stop then takes on what the charger gives in that time
  # Half a tank at both ends makes every trip stop, however short. For vehicles that set out full, try 100 and 10.
  start_percent: 50 # how full the tank is at the origin
  reserve_percent: 50 # how full it must be at the destination

# units: {cost: k€, demand: trucks a day} # labels for the report
# sizes: {chargers: {most: 20, cost: 250, wait_minutes: 5, peak_hour_percent: 6}}

# vehicles: # further types, which trips name in their vehicle column
#   heavy: {range_km: 150, stop_minutes: 20}

solve:
  deviation_percent: [25, 50] # how much longer than the direct drive a trip may take
  capacity: [45, unlimited] # the most demand at a station that has no capacity of its own
  # driver: eu # a break after 4.5 hours at the wheel, and a rest after 9
  # detour_minutes: 15 # always allowed, however short the trip
  # budget: [200, 300, 400] # serve the most demand for this cost, instead of all of it
  # serve_percent: [90, 99] # or the cheapest plan that serves this share
  # nested: true # each budget or share keeps the stations of the one before
  # split: true # the vehicles of one trip may take different routes
  # goal: profit # with `money: {margin: …}` and a battery, build only what pays
  time_limit: 30s # for each combination

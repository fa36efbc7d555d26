# Electric delivery vans in Delaware. The roads, the fuel stations and the towns' positions
# are real (see NOTICE.txt); the depots, their rounds and all costs are made up.
name: Delivery vans in Delaware

roads:
  osm: [delaware-roads.osm.pbf]

sites:
  - {file: depots.csv, kind: both, cost: 50}
  - {from_map: {kinds: [fuel, services, rest_area]}, cost: 80, sides: both}

trips: {file: rounds.csv, layout: tours, night: false} # the vans set out full; their night is not planned here
units: {cost: k$, demand: vans a day, energy: kWh}

vehicle:
  range_km: 100
  start_percent: 100
  reserve_percent: 10
  battery: {kwh: 30, charger_kw: 80}
  stop_minutes: 20

sizes: {chargers: {most: 6, cost: 40, wait_minutes: 5, peak_hour_percent: 10}}

solve:
  deviation_percent: 10
  detour_minutes: 60
  split: true
  serve_percent: [75, 90, 100]
  nested: true
  outages: true
  time_limit: 1m

report:
  note: The roads and the fuel stations are real. The depots, their rounds and the costs are made up for this demo.

# An operator's network in Delaware. The roads and the towns' positions are real (see NOTICE.txt); all else is made up.
name: A charging network for Delaware

roads:
  osm: [delaware-roads.osm.pbf]
sites: network.csv
trips: trips.csv
units: {cost: k$, demand: vans a day}

vehicle:
  range_km: 100
  start_percent: 60
  reserve_percent: 20
  battery: {kwh: 30, charger_kw: 80}
  stop_minutes: 20

sizes:
  chargers:
    most: 8
    cost: 40
    wait_minutes: 5
    hours: arrivals.csv
    upgrades: [{kw: 400, cost: 60}]

years:
  2027: {trips.scale: 0.5, solve.serve_percent: 80}
  2032: {trips.scale: 1.5, solve.serve_percent: 95}

money: {discount_percent: 7, life_years: 15, upkeep_percent: 2, days_a_year: 300}

solve:
  detour_minutes: 60
  split: true
  time_limit: 20s

report:
  note: The roads and the towns are real. The stations, the trips, the grid and the costs are made up.

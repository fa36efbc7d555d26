# Charging for trucks on Germany's long-distance roads: which sites of the federal tender to build, how large, and when.
# The sites, their grid connections, the flows and the arrivals are public data, which you put beside this file.
# The costs, the truck and the three years' shares of electric trucks are assumptions.
name: Truck charging in Germany

# From https://download.geofabrik.de/europe/germany.html. © OpenStreetMap contributors, ODbL.
roads: {osm: [germany-latest.osm.pbf], profile: truck, max_snap_km: 30}

sites:
  # The 352 rest areas of the federal tender for truck charging, with their grid connections in kW,
  # as the GitHub user davidsanders1999 publishes them.
  - file: tender.xlsx
    kind: station
    cost: 1000
    columns: {name: Standortname, lat: Breitengrad, lon: Laengengrad, grid_kw: Netzanschlussleistung}
  # The ends of the flows: id, lat and lon.
  - {file: sites.csv, kind: terminal, ignore: [kind, node]}

# origin, destination and demand in trucks a year: ETISplus as updated by Speth, Sauter, Plötz and Signer (CC BY 4.0),
# cut at the border by the imp-act project. A scale turns that into electric trucks a day.
trips: {file: trips.csv}

units: {cost: k€, demand: trucks a day, energy: kWh}

vehicle:
  range_km: 400
  start_percent: 70
  reserve_percent: 10
  battery: {kwh: 540, charger_kw: 720}
  stop_minutes: 30

sizes:
  chargers:
    most: 20
    cost: 250
    wait_minutes: 5
    # Arrivals for fast charging over a day, from the same GitHub user.
    hours: {file: arrivals.csv, columns: {time: Zeit, share: MCS}}
    simultaneous_percent: 90
    upgrades: [{kw: 5500, cost: 500}, {kw: 20000, cost: 2500}]

years:
  2027: {trips.scale: 0.000075}
  2030: {trips.scale: 0.0003}
  2035: {trips.scale: 0.00045}

money: {discount_percent: 7, life_years: 15, upkeep_percent: 2, days_a_year: 300}

solve:
  deviation_percent: 10
  detour_minutes: 45
  driver: eu
  split: true
  serve_percent: 95
  time_limit: 2m

report:
  note: The sites, their grid connections, the flows and the arrivals are public data. The costs, the truck and the growth of demand are assumptions.

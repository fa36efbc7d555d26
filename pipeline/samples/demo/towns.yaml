# A second study: candidates and trips from tables, and a grid of capacities. The roads and the towns' positions are real
# (see NOTICE.txt); the depots, costs and trips are made up.
name: Delivery vans in Delaware

roads:
  osm: [delaware-roads.osm.pbf]
sites: sites.csv
trips: trips.csv

vehicle:
  range_km: 100
  refuel_minutes: 15

solve:
  deviation_percent: [30, 50]
  capacity: [25, 40, 60, unlimited] # vans a day
  time_limit: 20s

report:
  note: The roads and towns are real. The depots, costs and trips are made up for this demo.

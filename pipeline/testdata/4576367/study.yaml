name: Timed stops, tours, years, scenarios, a corridor and a shortlist
roads: {table: roads.csv}
sites: sites.csv
trips: {file: tours.csv, layout: tours}
vehicle: {range_km: 220, stop_minutes: 30, start_percent: 80, reserve_percent: 10, battery: {kwh: 300, charger_kw: 400}}
sizes: {chargers: {most: 6, cost: 40, wait_minutes: 5, peak_hour_percent: 10}}
corridors: {file: corridor.geojson, every_km: 90, within_km: 5}
money: {discount_percent: 5}
solve: {deviation_percent: 30, detour_minutes: 90, driver: eu, time_limit: 10s}
scenarios:
  base: {}
  long range: {vehicle.range_km: 300}
years:
  2030: {trips.scale: 1}
  2035: {trips.scale: 3}

name: Format 1
roads: {osm: map.osm}
sites: sites.csv
trips: trips.csv
vehicle: {range_km: 100, refuel_minutes: 10}
solve: {deviation_percent: 20, capacity: [2, 3, unlimited]}

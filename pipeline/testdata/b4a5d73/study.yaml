name: Sizes, split flows, phases and outages
roads: {table: roads.csv}
sites: sites.csv
trips: trips.csv
vehicle: {range_km: 200, refuel_minutes: 20}
sizes: [{name: small, capacity: 15, cost: 10}, {name: large, capacity: 35, cost: 45}]
solve: {deviation_percent: 50, split: true, serve_percent: [40, 70, 95], nested: true, outages: true}

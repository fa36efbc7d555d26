# The Europe experiment of Nordlund, Tassiulas and Lange, by their recipe.
# `make eu-instance` builds the instance; `make eu-tables` runs it with every method.
name: Europe

roads:
  osm: # about 15 GB
    - https://download.geofabrik.de/europe/austria-latest.osm.pbf
    - https://download.geofabrik.de/europe/belgium-latest.osm.pbf
    - https://download.geofabrik.de/europe/france-latest.osm.pbf
    - https://download.geofabrik.de/europe/germany-latest.osm.pbf
    - https://download.geofabrik.de/europe/italy-latest.osm.pbf
    - https://download.geofabrik.de/europe/luxembourg-latest.osm.pbf
    - https://download.geofabrik.de/europe/netherlands-latest.osm.pbf
    - https://download.geofabrik.de/europe/portugal-latest.osm.pbf
    - https://download.geofabrik.de/europe/spain-latest.osm.pbf
    - https://download.geofabrik.de/europe/switzerland-latest.osm.pbf
  profile: car

# The drawn sites and trips are written to OUT/inputs. To edit them, copy them
# elsewhere and name the copies here.
sites:
  sample:
    seed: 1
    stations: 1700
    terminals: 497
    terminals_in: [france, germany, italy, luxembourg, spain]

trips:
  sample:
    seed: 1
    count: 7605
    mean_km: 552
    origins_percent: 10
    both_percent: 20
    long_percent: 10

vehicle:
  range_km: 650
  refuel_minutes: 30

solve:
  deviation_percent: [10, 15, 20, 25]
  capacity: [25, 50, 75, 100, 125, 150, 175, 200]
  method: auto
  time_limit: 5m # the paper allowed 24h

report:
  published: nordlund-tassiulas-lange.csv
  network: EU
  comparable: false
  citation: Nordlund, Tassiulas and Lange, Optimization methods for the capacitated refueling station location problem with routing
  note: >-
    The paper's random sample of sites and trips is unpublished. This study draws its own by the
    same recipe, so only the shape of the results is comparable with the paper's, not their values.

# Writes a synthetic city's sites.csv and tours.csv: awk [-v seed=1] [-v blocks=1500] [-v sites=300] -f scripts/city.awk
#
# The sites lie on 30 by 30 km, denser in the middle, and one in 40 is a depot. Lines join two of the others, and the
# first of those are hubs. A block leaves the depot next to its line, shuttles, now and then changes its line, and returns.

# The generator is spelt out, since each awk has its own rand().
function random() {
	seed = seed * 16807 % 2147483647
	return seed / 2147483647
}

function between(low, high) { return low + (high - low) * random() }

function pick(count) { return 1 + int(count * random()) }

function km(a, b) { return 1.3 * sqrt((x[a] - x[b]) ^ 2 + (y[a] - y[b]) ^ 2) }

function clock(minutes) { return sprintf("%02d:%02d", minutes / 60, minutes % 60) }

function halt(block, site, arrival, departure, legKm) {
	printf "b%d,s%d,%s,%s,%.3f\n", block, site, clock(arrival), clock(departure), legKm >"tours.csv"
}

function writeSites(site) {
	print "id,kind,x,y,cost,max_chargers" >"sites.csv"
	for (site = 1; site <= sites; site++) {
		x[site] = between(0, 15) + between(0, 15)
		y[site] = between(0, 15) + between(0, 15)
		printf "s%d,both,%.3f,%.3f,%d,%d\n", site, x[site], y[site], 90 + 10 * pick(21), (site > ends ? 200 : 8) >"sites.csv"
	}
}

function drawLine(from, to) {
	do {
		to = 1 + int(ends * random() ^ 2)
	} while (km(from, to) < 4 || km(from, to) > 24)
	farEnd[from, ++linesAt[from]] = to
	farEnd[to, ++linesAt[to]] = from
}

function nearestDepot(site, depot, best) {
	best = sites
	for (depot = ends + 1; depot < sites; depot++)
		if (km(site, depot) < km(site, best))
			best = depot
	return best
}

function writeBlock(block, at, other, left, depot, now, last, legKm, layover) {
	at = pick(ends)
	other = farEnd[at, pick(linesAt[at])]
	depot = nearestDepot(at)
	now = int(random() < 0.8 ? between(4.5, 8) * 60 : between(12, 16) * 60)
	last = now + 60 * (now < 720 ? between(7, 17) : between(4, 9))
	halt(block, depot, now, now, 0)
	legKm = km(depot, at)
	now += 1 + int(legKm * 2)
	while (now < last) {
		layover = 2 + pick(13)
		halt(block, at, now, now + layover, legKm)
		if (random() < 0.1)
			other = farEnd[at, pick(linesAt[at])]
		legKm = km(at, other)
		now += layover + 1 + int(legKm * 3)
		left = at
		at = other
		other = left
	}
	halt(block, at, now, now, legKm)
	now += 1 + int(km(at, depot) * 2)
	halt(block, depot, now, now, km(at, depot))
}

BEGIN {
	seed = 7919 * (seed ? seed : 1)
	blocks = blocks ? blocks : 1500
	sites = sites ? sites : 300
	ends = sites - 1 - int(sites / 40)
	writeSites()
	for (end = 1; end <= ends; end++)
		drawLine(end)
	print "tour,site,arrival,departure,km" >"tours.csv"
	for (number = 1; number <= blocks; number++)
		writeBlock(number)
}

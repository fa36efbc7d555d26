
const byId = id => document.getElementById(id);
const shared = JSON.parse(byId("shared").textContent);
const map = new PlanMap(shared);
const planAt = index => JSON.parse(byId(`plan-${index}`).textContent);
let current;

const nameOf = site => shared.sites[site].short || shared.sites[site].name || shared.sites[site].id;
const labelOf = site => (nameOf(site) === shared.sites[site].id ? nameOf(site) : `${nameOf(site)} (${shared.sites[site].id})`);
const shareOf = station => (typeof station.capacity === "number" && station.capacity > 0 ? station.load / station.capacity : null);
const percentOf = station => (shareOf(station) === null ? null : Math.round(100 * shareOf(station)));
const headed = (name, unit) => (unit ? `${name} (${unit})` : name);
const sizeOf = station => (!station ? null : station.chargers ? `${station.chargers} charger${station.chargers > 1 ? "s" : ""}` : station.size ?? "built");
const routesOf = plan => (plan.routes ?? []).map(({ t, n: [demand, km, minutes], s, p, c }) => ({ tour: t, demand, km, minutes, sites: s, stops: p ?? [], charge: c }));
// A margin for one kWh would be too small to read.
const [marginScale, marginEnergy] = shared.units.energy === "kWh" ? [1000, "MWh"] : [1, shared.units.energy || "unit"];

// What can be said of a station. The list shows those marked true, if some station has a value.
const facts = [
  ["Chargers", station => station.chargers, true],
  ["Added", station => (station.existing ? station.chargers_added : null), true],
  ["Size", station => (station.chargers ? null : station.size), true],
  [headed("Load", shared.units.load ?? shared.units.demand), station => station.load, true],
  ["Capacity", station => station.capacity],
  ["Full (%)", percentOf],
  ["In use (% of the day)", station => station.in_use_percent],
  [headed("Cost", shared.units.cost), station => station.cost, true],
  ["Km refuelled", station => Math.round(station.refuelled_km)],
  [headed("Energy", shared.units.energy), station => station.energy],
  ["Wait (min)", station => station.wait_minutes],
  ["Grid (kW)", station => station.grid_kw],
  ["Connection (kW)", station => station.connection_kw],
  [headed("Upgrade", shared.units.cost), station => station.upgrade_cost],
  ["Peak (kW)", station => station.peak_kw, true],
  [`Break-even (${shared.units.cost || "cost"} per ${marginEnergy})`, station => station.break_even && marginScale * station.break_even, true],
  [headed("Revenue a year", shared.units.cost), station => station.revenue],
  [headed("Profit a year", shared.units.cost), station => station.profit, true],
  ["Region", station => station.region],
  ["Needed for", station => (shared.corridors?.length ? station.needed_for : null), true],
];

// Text that a spreadsheet would run as a formula gets a leading apostrophe.
function saveStations(stations) {
  const cell = value => (typeof value === "string" ? `"${value.replace(/^\s*[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"` : value ?? "");
  const rows = [["id", "name", "Where", "New", ...facts.map(([name]) => name)],
    ...stations.map(station => [shared.sites[station.site].id, shared.sites[station.site].name, shared.sites[station.site].where, !station.existing, ...facts.map(([, of]) => of(station))])];
  const file = new Blob(["\ufeff", rows.map(row => row.map(cell).join(",") + "\r\n").join("")], { type: "text/csv" });
  Object.assign(element("a", ""), { href: URL.createObjectURL(file), download: "stations.csv" }).click();
}

function link(text, act) {
  return Object.assign(element("button", "back", text), { onclick: act });
}

function factList(pairs) {
  const known = pairs.filter(([, value]) => value != null);
  return element("dl", "", ...known.map(([name, value]) => element("div", "", element("dt", "", name), element("dd", "", show(value)))));
}

// noteOn says what a site's name does not: its place, or else its id.
function noteOn(site) {
  const { where, id } = shared.sites[site];
  return [where, id].find(text => text && text.toLowerCase() !== nameOf(site).toLowerCase()) ?? "";
}

function showStations() {
  const stations = current.stations ?? [], routes = routesOf(current);
  map.highlight(null, byId("flows").checked ? routes : []);
  if (!stations.length && !routes.length) return byId("panel").replaceChildren();
  const list = (title, chosen) => {
    const columns = facts.filter(([, of, listed]) => listed && chosen.some(station => of(station) != null));
    const rows = chosen.map(station => ({
      values: [nameOf(station.site), ...columns.map(([, of]) => of(station))],
      note: noteOn(station.site),
      choose: () => showStation(station),
    }));
    return chosen.length ? [element("h3", "", title), buildTable(["Station", ...columns.map(([name]) => name)], 1, rows)] : [];
  };
  const more = element("p", "muted hint", "Choose a station here or on the map, or a heading to sort. ", link("Save this list", () => saveStations(stations)));
  if (routes.length) more.append(" · ", link(`All ${current.noun}s`, showRoutes));
  byId("panel").replaceChildren(
    ...list("Stations to build", stations.filter(station => !station.existing)),
    ...list("Existing stations", stations.filter(station => station.existing)),
    more);
}

function routeTable(routes, back) {
  const areTours = routes.length > 0 && routes.every(route => route.tour);
  const busiest = routes.toSorted((a, b) => b.demand - a.demand || b.stops.length - a.stops.length);
  return buildTable([...(areTours ? ["Tour", "From"] : ["From", "To"]), "Demand", "Stops", "km", "min"], 2, busiest.map(route => {
    const [from, to] = [nameOf(route.sites[0]), nameOf(route.sites.at(-1))];
    return { values: [...(areTours ? [route.tour, from] : [from, to]), route.demand, route.stops.length, route.km, route.minutes], choose: () => showRoute(route, back) };
  }));
}

function showRoutes() {
  const routes = routesOf(current);
  map.highlight(null, routes);
  byId("panel").replaceChildren(link("← All stations", showStations), element("h3", "", `The ${current.noun}s that are served`), routeTable(routes, showRoutes));
}

function showStation(station) {
  const routes = routesOf(current).filter(({ stops }) => stops.includes(station.site));
  map.highlight(station.site, routes);
  byId("panel").replaceChildren(
    link("← All stations", showStations),
    element("h3", "", labelOf(station.site), element("small", "", shared.sites[station.site].where ?? "")),
    factList([...facts.map(([name, of]) => [name, of(station)]), ["Trips", shared.excerpt ? null : routes.length]]),
    current.day ? siteDay(current.day, station.site) : station.hours ? dayChart(station.hours) : "",
    routeTable(routes, () => showStation(station)));
}

function showRoute(route, back) {
  const { tour, sites, stops, charge } = route;
  map.highlight(null, [route]);
  const clock = minutes => `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, "0")}`;
  // The charge has one point for the start, and two for each later site.
  const levels = i => (!charge ? [] : i === 0 ? ["0:00", null, charge[1]] : [clock(charge[4 * i - 2]), charge[4 * i - 1], i < sites.length - 1 ? charge[4 * i + 1] : null]);
  const rows = sites.map((site, i) => ({ values: [nameOf(site), ...levels(i)], note: i > 0 && i < sites.length - 1 && stops.includes(site) ? "a station" : "" }));
  byId("panel").replaceChildren(
    link("← Back", back),
    element("h3", "", tour ? `Tour ${tour}` : `From ${nameOf(sites[0])} to ${nameOf(sites.at(-1))}`),
    charge ? chargeChart(charge) : "",
    buildTable(["Site", ...(charge ? ["After (h)", "Arrives (%)", "Leaves (%)"] : [])], 1, rows));
}

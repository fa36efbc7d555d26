
const byId = id => document.getElementById(id);
const shared = JSON.parse(byId("shared").textContent);
const map = new PlanMap(shared);
const planAt = index => JSON.parse(byId(`plan-${index}`).textContent);
let current;

const nameOf = site => shared.sites[site].name || shared.sites[site].id;
const labelOf = site => (nameOf(site) === shared.sites[site].id ? nameOf(site) : `${nameOf(site)} (${shared.sites[site].id})`);
const shareOf = station => (typeof station.capacity === "number" && station.capacity > 0 ? station.load / station.capacity : null);
const percentOf = station => (shareOf(station) === null ? null : Math.round(100 * shareOf(station)));
const headed = (name, unit) => (unit ? `${name} (${unit})` : name);
const sizeOf = station => (!station ? null : station.chargers ? `${station.chargers} charger${station.chargers > 1 ? "s" : ""}` : station.size ?? "built");
const routesOf = plan => (plan.routes ?? []).map(([demand, km, minutes, ...sites]) => ({ demand, km, minutes, sites }));

// What can be said of a station. The list shows those marked true, if some station has a value.
const facts = [
  ["Chargers", station => station.chargers, true],
  ["Size", station => (station.chargers ? null : station.size), true],
  [headed("Load", shared.units.load ?? shared.units.demand), station => station.load, true],
  ["Capacity", station => station.capacity],
  ["Full (%)", percentOf, true],
  [headed("Cost", shared.units.cost), station => station.cost, true],
  ["Km refuelled", station => Math.round(station.refuelled_km)],
  [headed("Energy", shared.units.energy), station => station.energy],
  ["Wait (min)", station => station.wait_minutes],
];

// Text that a spreadsheet would run as a formula gets a leading apostrophe.
function saveStations(stations) {
  const cell = value => (typeof value === "string" ? `"${value.replace(/^\s*[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"` : value ?? "");
  const rows = [["id", "name", "New", ...facts.map(([name]) => name)],
    ...stations.map(station => [shared.sites[station.site].id, shared.sites[station.site].name, !station.existing, ...facts.map(([, of]) => of(station))])];
  const file = new Blob(["\ufeff", rows.map(row => row.map(cell).join(",") + "\r\n").join("")], { type: "text/csv" });
  Object.assign(element("a", ""), { href: URL.createObjectURL(file), download: "stations.csv" }).click();
}

function showStations() {
  const stations = current.stations ?? [];
  map.highlight(null, byId("flows").checked ? routesOf(current) : []);
  if (!stations.length) return byId("panel").replaceChildren();
  const columns = facts.filter(([, of, listed]) => listed && stations.some(station => of(station) != null));
  const list = (title, chosen) => (!chosen.length ? [] : [element("h3", "", title), buildTable(["Station", ...columns.map(([name]) => name)], 1, chosen.map(station => ({
    values: [labelOf(station.site), ...columns.map(([, of]) => of(station))],
    choose: () => showStation(station),
  })))]);
  const save = element("button", "back", "Save this list");
  save.onclick = () => saveStations(stations);
  byId("panel").replaceChildren(
    ...list("Stations to build", stations.filter(station => !station.existing)),
    ...list("Existing stations", stations.filter(station => station.existing)),
    element("p", "muted", "Choose one, here or on the map, to see its trips. ", save));
}

function showStation(station) {
  const routes = routesOf(current).filter(({ sites }) => sites.slice(1, -1).includes(station.site));
  map.highlight(station.site, routes);
  const back = element("button", "back", "← All stations");
  back.onclick = showStations;
  const known = [...facts.map(([name, of]) => [name, of(station)]), ["Trips", shared.excerpt ? null : routes.length]].filter(([, value]) => value != null);
  byId("panel").replaceChildren(
    back,
    element("h3", "", labelOf(station.site)),
    element("dl", "", ...known.map(([name, value]) => element("div", "", element("dt", "", name), element("dd", "", show(value))))),
    buildTable(["From", "To", "Demand", "Stops", "km", "min"], 2, routes.map(({ demand, sites, km, minutes }) => ({
      values: [nameOf(sites[0]), nameOf(sites.at(-1)), demand, sites.length - 2, km, minutes],
    }))));
}

function showDropped() {
  const box = byId("dropped"), dropped = current.dropped ?? [];
  box.hidden = !dropped.length;
  box.firstElementChild.textContent = `Trips that no choice of stations can serve (${dropped.length < current.dropped_count ? `the first ${show(dropped.length)} of ` : ""}${show(current.dropped_count)})`;
  box.lastElementChild.replaceChildren(buildTable(["From", "To", "Why"], 3, dropped.map(({ from, to, reason }) => ({ values: [nameOf(from), nameOf(to), reason] }))));
}

function showChanges() {
  const [before, after] = [planAt(byId("other").value), current].map(plan => new Map((plan.stations ?? []).map(station => [station.site, station])));
  const rows = [...new Set([...before.keys(), ...after.keys()])].filter(site => sizeOf(before.get(site)) !== sizeOf(after.get(site))).map(site => ({
    values: [labelOf(site), !before.has(site) ? "added" : !after.has(site) ? "removed" : "resized", sizeOf(before.get(site)), sizeOf(after.get(site)), (after.get(site)?.cost ?? 0) - (before.get(site)?.cost ?? 0)],
  }));
  byId("changes").lastElementChild.replaceChildren(rows.length
    ? buildTable(["Station", "Change", "There", "Here", headed("Change in cost", shared.units.cost)], 2, rows) : element("p", "muted", "The two have the same stations."));
}

function showPlan(index) {
  current = planAt(index);
  document.querySelectorAll("[data-plan]").forEach(choice => choice.setAttribute("aria-pressed", choice.dataset.plan === String(index)));
  byId("plan-title").textContent = current.title;
  byId("plan-headline").textContent = current.headline;
  byId("plan-detail").textContent = current.detail;
  map.setStations((current.stations ?? []).map(station => ({
    site: station.site,
    load: station.load,
    existing: station.existing,
    share: shareOf(station),
    label: `${labelOf(station.site)}: load ${show(station.load)} of ${show(station.capacity)}`,
    choose: () => showStation(station),
  })));
  if (byId("other").value === String(index)) byId("other").selectedIndex = Math.min(Math.abs(index - 1), byId("other").length - 1);
  showStations();
  showDropped();
  showChanges();
}

document.querySelectorAll(".data").forEach(sortInPlace);
document.querySelectorAll("[data-plan]").forEach(choice => onActivate(choice, () => {
  showPlan(choice.dataset.plan);
  const { top, bottom } = byId("plan-headline").getBoundingClientRect();
  if (top < 0 || bottom > innerHeight - 120) byId("plan").scrollIntoView({ behavior: "smooth" });
}));
byId("flows").onchange = showStations;
byId("other").onchange = showChanges;
showPlan(shared.first);


const byId = id => document.getElementById(id);
const shared = JSON.parse(byId("shared").textContent);
const map = new PlanMap(shared);

const nameOf = site => shared.sites[site].name || shared.sites[site].id;
const labelOf = site => (nameOf(site) === shared.sites[site].id ? nameOf(site) : `${nameOf(site)} (${shared.sites[site].id})`);
const shareOf = station => (typeof station.capacity === "number" && station.capacity > 0 ? station.load / station.capacity : null);
const percentOf = station => (shareOf(station) === null ? null : Math.round(100 * shareOf(station)));

function showStations(plan) {
  const stations = plan.stations ?? [];
  map.highlight(null, []);
  if (!stations.length) return byId("panel").replaceChildren();
  byId("panel").replaceChildren(
    element("h3", "", "Stations to build"),
    element("p", "muted", "Choose one, here or on the map, to see its trips."),
    buildTable(["Station", "Load", "Capacity", "Full (%)", "Cost"], 1, stations.map(station => ({
      values: [labelOf(station.site), station.load, station.capacity, percentOf(station), station.cost],
      choose: () => showStation(plan, station),
    }))));
}

function showStation(plan, station) {
  const trips = plan.routes
    .map(([km, minutes, ...stops], q) => ({ km, minutes, stops, trip: shared.trips[q] }))
    .filter(({ stops }) => stops.includes(station.site));
  map.highlight(station.site, trips.map(({ trip, stops }) => [trip[0], ...stops, trip[1]]));
  const back = element("button", "back", "← All stations");
  back.onclick = () => showStations(plan);
  const facts = { "Load": station.load, "Capacity": station.capacity, "Km refuelled": Math.round(station.refuelled_km), "Trips": trips.length };
  byId("panel").replaceChildren(
    back,
    element("h3", "", labelOf(station.site)),
    element("dl", "", ...Object.entries(facts).map(([name, value]) => element("div", "", element("dt", "", name), element("dd", "", show(value))))),
    buildTable(["From", "To", "Demand", "Stops", "km", "min"], 2, trips.map(({ trip, stops, km, minutes }) => ({
      values: [nameOf(trip[0]), nameOf(trip[1]), trip[2], stops.length, km, minutes],
    }))));
}

function showDropped(dropped) {
  const box = byId("dropped");
  box.hidden = !dropped.length;
  box.firstElementChild.textContent = `Trips that no choice of stations can serve (${show(dropped.length)})`;
  box.lastElementChild.replaceChildren(buildTable(["From", "To", "Why"], 3, dropped.map(({ trip, reason }) => ({
    values: [nameOf(shared.trips[trip][0]), nameOf(shared.trips[trip][1]), reason],
  }))));
}

function showPlan(index) {
  const plan = JSON.parse(byId(`plan-${index}`).textContent);
  document.querySelectorAll(".case").forEach(button => button.setAttribute("aria-pressed", button.dataset.plan === String(index)));
  byId("plan-title").textContent = plan.title;
  byId("plan-headline").textContent = plan.headline;
  byId("plan-detail").textContent = plan.detail;
  map.setStations((plan.stations ?? []).map(station => ({
    site: station.site,
    share: shareOf(station),
    label: `${labelOf(station.site)}: load ${show(station.load)} of ${show(station.capacity)}`,
    choose: () => showStation(plan, station),
  })));
  showStations(plan);
  showDropped(plan.dropped ?? []);
}

document.querySelectorAll(".data").forEach(sortInPlace);
document.querySelectorAll(".case").forEach(button => button.addEventListener("click", () => {
  showPlan(button.dataset.plan);
  if (byId("plan-headline").getBoundingClientRect().bottom > innerHeight - 120) byId("plan").scrollIntoView({ behavior: "smooth" });
}));
showPlan(shared.first);


function showDropped() {
  const box = byId("dropped"), dropped = current.dropped ?? [];
  box.hidden = !dropped.length;
  box.firstElementChild.textContent = `Dropped ${current.noun}s (${dropped.length < current.dropped_count ? `the first ${show(dropped.length)} of ` : ""}${show(current.dropped_count)})`;
  if (current.day) {
    box.open = true;
    box.lastElementChild.replaceChildren(buildTable(["Tour", "Why", "Battery that would do (kWh)"], 2, dropped.map(({ tour, reason, kwh_needed }) => ({ values: [tour, reason, kwh_needed] }))));
    return;
  }
  box.lastElementChild.replaceChildren(buildTable([current.noun === "tour" ? "Tour" : "From", current.noun === "tour" ? "" : "To", "Why"], 3, dropped.map(({ tour, from, to, reason }) => ({ values: [tour ?? nameOf(from), tour ? "" : nameOf(to), reason] }))));
}

function showGaps() {
  const box = byId("gaps"), gaps = current.gaps ?? [];
  const end = ({ place, station }) => (station ? `${place} (station ${station})` : place);
  box.hidden = !gaps.length;
  box.firstElementChild.textContent = `Gaps in the corridors (${show(gaps.length)})`;
  box.lastElementChild.replaceChildren(buildTable(["From", "To", "Direction", "A candidate could mend it", "km"], 4, gaps.map(gap => ({
    values: [end(gap.from), end(gap.to), gap.direction, gap.mendable ? "yes" : "no", Math.round(gap.km)],
  }))));
  map.gaps = pathOf(gaps.flatMap(gap => gap.drawn));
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
    label: `${labelOf(station.site)}: load ${show(station.load)}${station.capacity === null ? "" : ` of ${show(station.capacity)}`}`,
    choose: () => showStation(station),
  })));
  if (byId("other").value === String(index)) byId("other").selectedIndex = Math.min(Math.abs(index - 1), byId("other").length - 1);
  showGaps();
  showStations();
  showDropped();
  showDay(byId("day"), current.day, nameOf);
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
// The styles for print apply only after this event, so the map takes its size on paper by a class.
addEventListener("beforeprint", () => {
  byId("map").classList.add("printing");
  map.paint();
});
addEventListener("afterprint", () => byId("map").classList.remove("printing"));
showPlan(shared.first);

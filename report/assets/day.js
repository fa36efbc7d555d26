// A timetable's day: each site's load, each charger's timeline, and each vehicle's charge.
/* exported showDay, siteDay */

/**
 * @typedef {object} Day
 * @property {number} days after how many it repeats
 * @property {{site: number, chargers: number, peak_kw: number}[]} stations
 * @property {{name: string, charge?: number[]}[]} vehicles a charge has minutes, percent, minutes, percent, …
 * @property {number[][]} sessions each has a vehicle, a site, a charger, a start, an end and the kW
 */

/** @typedef {{vehicle: number, site: number, charger: number, start: number, end: number, kw: number}} Session */

const dayMinutes = 24 * 60;
const dayLayout = { width: 560, left: 46, right: 16, above: 8, below: 20 };

/**
 * @param {Day} day
 * @returns {Session[]}
 */
function sessionsOf(day) {
  return day.sessions.map(([vehicle, site, charger, start, end, kw]) => ({ vehicle, site, charger, start, end, kw }));
}

/** @param {number} minutes from the first midnight */
function timeOfDay(minutes) {
  const whole = (Math.round(minutes) % dayMinutes + dayMinutes) % dayMinutes;
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/**
 * Returns the parts of a session within one period, which it may wrap round.
 * @param {Session} session
 * @param {number} period in minutes
 */
function piecesOf({ start, end }, period) {
  const pieces = [];
  for (let origin = period * Math.floor(start / period); origin < end; origin += period) {
    pieces.push({ from: Math.max(start - origin, 0), until: Math.min(end - origin, period) });
  }
  return pieces;
}

/**
 * Returns a chart over the clock. Its marks are given the place of a minute, and of a share of the height.
 * @param {string} title
 * @param {{from: number, until: number, height: number, labels: [number, string][]}} axes each label has its share of the height
 * @param {(x: (minute: number) => number, y: (share: number) => number) => SVGElement[]} marks
 */
function clockChart(title, { from, until, height, labels }, marks) {
  const { width, left, right, above, below } = dayLayout;
  /** @param {number} minute */
  const x = minute => left + (width - left - right) * (minute - from) / (until - from);
  /** @param {number} share */
  const y = share => above + height * (1 - share);
  const parts = labels.map(([share, text]) => shape("text", { x: left - 5, y: y(share) + 4, "text-anchor": "end" }, text));
  const step = 60 * ([1, 2, 3, 6, 12].find(hours => until - from <= 10 * 60 * hours) ?? 24 * Math.ceil((until - from) / dayMinutes / 10));
  for (let minute = step * Math.ceil(from / step); minute <= until; minute += step) {
    const label = step < dayMinutes ? timeOfDay(minute) : `day ${minute / dayMinutes + 1}`;
    parts.push(shape("line", { x1: x(minute), x2: x(minute), y1: y(0), y2: y(1) }));
    parts.push(shape("text", { x: x(minute), y: y(0) + 15, "text-anchor": "middle" }, label));
  }
  const picture = shape("svg", { viewBox: `0 0 ${width} ${above + height + below}`, role: "img", "aria-label": title }, ...parts, ...marks(x, y));
  return element("figure", "small clock", element("figcaption", "", title), picture);
}

/**
 * @param {Session[]} sessions those of one site
 * @param {number} period
 * @param {number} peak in kW
 */
function loadChart(sessions, period, peak) {
  /** @type {Map<number, number>} */
  const changes = new Map([[0, 0], [period, 0]]);
  for (const session of sessions) {
    for (const { from, until } of piecesOf(session, period)) {
      // Rounding joins one session's end to the next one's start.
      const [first, last] = [from, until].map(minute => Math.round(minute * 100) / 100);
      changes.set(first, (changes.get(first) ?? 0) + session.kw);
      changes.set(last, (changes.get(last) ?? 0) - session.kw);
    }
  }
  const axes = { from: 0, until: period, height: 80, labels: /** @type {[number, string][]} */ ([[0, "0"], [1, show(peak)]]) };
  return clockChart("Load (kW)", axes, (x, y) => {
    const points = [];
    let kw = 0;
    for (const [minute, change] of [...changes].sort(([a], [b]) => a - b)) {
      points.push([x(minute), y(Math.min(kw / peak, 1))]);
      kw += change;
      points.push([x(minute), y(Math.min(kw / peak, 1))]);
    }
    return [shape("polygon", { points: points.join(" ") })];
  });
}

/**
 * @param {Day} day
 * @param {Session[]} sessions those of one site
 * @param {number} chargers
 */
function chargerChart(day, sessions, chargers) {
  const period = day.days * dayMinutes;
  const rowHeight = Math.max(4, Math.min(16, 240 / chargers));
  const numbers = Array.from({ length: chargers }, (_, i) => i + 1).filter(number => (number - 1) % Math.ceil(14 / rowHeight) === 0);
  /** @type {[number, string][]} */
  const labels = numbers.map(number => [1 - (number - 0.5) / chargers, String(number)]);
  return clockChart("Who is at each charger", { from: 0, until: period, height: rowHeight * chargers, labels }, (x, y) => sessions.flatMap(session => {
    const label = `${day.vehicles[session.vehicle].name}: ${timeOfDay(session.start)} to ${timeOfDay(session.end)}, at ${show(session.kw)} kW`;
    return piecesOf(session, period).map(({ from, until }) => shape("rect", {
      class: `turn${session.vehicle % 4}`,
      x: x(from),
      y: y(1 - (session.charger - 1) / chargers) + 0.5,
      width: Math.max(x(until) - x(from), 0.4),
      height: rowHeight - 1,
    }, shape("title", {}, label)));
  }));
}

/**
 * Returns the two charts of a site.
 * @param {Day} day
 * @param {number} site
 */
function siteDay(day, site) {
  const station = day.stations.find(other => other.site === site);
  const sessions = sessionsOf(day).filter(session => session.site === site && session.charger > 0);
  if (!station || sessions.length === 0) {
    return element("p", "muted", "No vehicle charges here.");
  }
  const chargers = sessions.reduce((most, session) => Math.max(most, session.charger), station.chargers);
  return element("div", "pair", loadChart(sessions, day.days * dayMinutes, station.peak_kw), chargerChart(day, sessions, chargers));
}

/**
 * @param {Day} day
 * @param {number} vehicle
 * @param {(site: number) => string} nameOf
 */
function vehicleDay(day, vehicle, nameOf) {
  const { charge } = day.vehicles[vehicle];
  const rows = sessionsOf(day).filter(session => session.vehicle === vehicle).map(({ site, charger, start, end, kw }) => ({
    values: [nameOf(site), timeOfDay(start), timeOfDay(end), charger || "its own", kw, kw * (end - start) / 60],
  }));
  const table = rows.length > 0 ? buildTable(["Station", "From", "Until", "Charger", "kW", "kWh"], 1, rows) : element("p", "muted", "It does not charge.");
  if (!charge) {
    return element("div", "pair", table);
  }
  const from = charge[0];
  const until = Math.max(charge[charge.length - 2], from + 60);
  const chart = clockChart("Charge (%)", { from, until, height: 130, labels: [[0, "0"], [0.5, "50"], [1, "100"]] }, (x, y) => {
    const points = [];
    for (let i = 0; i < charge.length; i += 2) {
      points.push([x(charge[i]), y(charge[i + 1] / 100)]);
    }
    return [shape("polyline", { points: points.join(" ") })];
  });
  return element("div", "pair", chart, table);
}

/**
 * Returns a list to choose from, with what is drawn for the choice below it.
 * @param {string} label
 * @param {string[]} names
 * @param {number} first the position that is shown at first
 * @param {(position: number) => HTMLElement} draw
 */
function chooser(label, names, first, draw) {
  const list = document.createElement("select");
  list.append(...names.map((name, i) => new Option(name, String(i), false, i === first)));
  const drawn = element("div", "", draw(first));
  list.addEventListener("change", () => drawn.replaceChildren(draw(list.selectedIndex)));
  return [element("p", "", element("label", "", `${label} `, list)), drawn];
}

/**
 * Fills a box with a plan's day, or hides it if the plan has none.
 * @param {HTMLElement} box
 * @param {Day | undefined} day
 * @param {(site: number) => string} nameOf
 */
function showDay(box, day, nameOf) {
  box.hidden = !day || day.vehicles.length === 0;
  box.replaceChildren();
  if (!day || box.hidden) {
    return;
  }
  const sites = day.stations.map(({ site, chargers, peak_kw }) => {
    const count = chargers > 0 ? `${chargers} charger${chargers === 1 ? "" : "s"}, ` : "";
    return `${nameOf(site)}: ${count}a peak of ${show(peak_kw)} kW`;
  });
  if (sites.length > 0) {
    box.append(element("h3", "", "Each station's day"), ...chooser("Station", sites, 0, i => siteDay(day, day.stations[i].site)));
  }
  const firstToCharge = day.sessions.length > 0 ? day.sessions[0][0] : 0;
  const vehicles = day.vehicles.map(({ name }) => name);
  box.append(element("h3", "", "Each vehicle's day"), ...chooser("Tour", vehicles, firstToCharge, i => vehicleDay(day, i, nameOf)));
}

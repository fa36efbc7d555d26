function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  node.append(...children);
  return node;
}

// frame returns a small chart over hours, and how to place a point in it. marks(at) gives what to draw.
function frame(title, hours, top, marks) {
  const [width, height, left, above, below] = [420, 150, 44, 8, 20];
  const at = (hour, value) => [left + (width - left - 14) * hour / hours, height - below - (height - above - below) * value / top];
  const parts = [];
  for (const value of [0, top / 2, top]) {
    const [x, y] = at(0, value);
    parts.push(shape("line", { x1: x, x2: width - 14, y1: y, y2: y }), shape("text", { x: x - 5, y: y + 4, "text-anchor": "end" }, show(value)));
  }
  for (let hour = 0; hour <= hours; hour += Math.ceil(hours / 8)) {
    parts.push(shape("text", { x: at(hour, 0)[0], y: height - 4, "text-anchor": "middle" }, `${hour} h`));
  }
  const picture = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title }, ...parts, ...marks(at));
  return element("figure", "small", element("figcaption", "", title), picture);
}

// A station's day has a bar for each hour: its power where that is known, and else its arrivals.
function dayChart(hours) {
  const hasPower = hours.some(hour => hour.kw !== null);
  const values = hours.map(hour => (hasPower ? hour.kw : hour.arrivals));
  const most = Math.max(...values, 1e-9), step = 10 ** Math.floor(Math.log10(most));
  return frame(hasPower ? "Power over a simulated day (kW)" : "Arrivals over the day", 24, Math.ceil(most / step) * step, at => values.map((value, h) => {
    const [[x, y], [right, bottom]] = [at(h, value), at(h + 0.85, 0)];
    const label = `${h}:00, ${show(hours[h].arrivals)} arrivals who wait ${show(hours[h].wait_minutes)} min`;
    return shape("rect", { x, y, width: right - x, height: bottom - y }, shape("title", {}, label));
  }));
}

// points has minutes, percent, minutes, percent, …
function chargeChart(points) {
  return frame("Charge along the way (%)", Math.max(points.at(-2) / 60, 0.5), 100, at => {
    const line = [];
    for (let i = 0; i < points.length; i += 2) line.push(at(points[i] / 60, points[i + 1]));
    return [shape("polyline", { points: line.join(" ") })];
  });
}

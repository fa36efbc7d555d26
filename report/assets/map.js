
// The colour of a station that is `share` full. A full one is well used, so it is dark, not red.
function fullness(share) {
  const [from, to] = [[211, 240, 220], [0, 105, 92]];
  return `rgb(${from.map((value, i) => Math.round(value + Math.min(1, share ?? 0.7) * (to[i] - value))).join(",")})`;
}

function pathOf(lines) {
  const path = new Path2D();
  for (const line of lines ?? []) {
    for (let i = 0; i < line.length; i += 2) path[i ? "lineTo" : "moveTo"](line[i], line[i + 1]);
  }
  return path;
}

// Roads and sites are painted on a canvas, which stays quick. Built stations are SVG, so they take clicks and focus.
class PlanMap {
  constructor(shared) {
    Object.assign(this, { shared, marks: [], flows: [], pointers: new Map(), zoom: 1, dx: 0, dy: 0 });
    this.canvas = document.getElementById("map-base");
    this.svg = document.getElementById("map-marks");
    Object.assign(this, { roads: pathOf(shared.roads), land: pathOf(shared.land), borders: pathOf(shared.borders), corridors: pathOf(shared.corridors), gaps: pathOf() });
    this.legs = new Map((shared.legs ?? []).map(([from, to, ...ways]) => [`${from} ${to}`, ways]));
    this.listen();
    new ResizeObserver(() => this.paint()).observe(this.canvas);
  }

  listen() {
    const local = event => {
      const box = this.svg.getBoundingClientRect();
      return [event.clientX - box.left - box.width / 2, event.clientY - box.top - box.height / 2];
    };
    this.svg.addEventListener("wheel", event => {
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), local(event));
    }, { passive: false });
    this.svg.addEventListener("pointerdown", event => this.pointers.set(event.pointerId, local(event)));
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, event => this.pointers.delete(event.pointerId));
    addEventListener("pointermove", event => this.pointers.has(event.pointerId) && this.drag(event.pointerId, local(event)));
    document.getElementById("zoom-in").onclick = () => this.zoomBy(1.6, [0, 0]);
    document.getElementById("zoom-out").onclick = () => this.zoomBy(1 / 1.6, [0, 0]);
    document.getElementById("zoom-all").onclick = () => Object.assign(this, { zoom: 1, dx: 0, dy: 0 }).schedule();
  }

  // One pointer pans; two pinch.
  drag(id, now) {
    const before = this.pointers.get(id);
    const other = [...this.pointers].find(([key]) => key !== id)?.[1];
    this.pointers.set(id, now);
    if (other) {
      const apart = point => Math.hypot(point[0] - other[0], point[1] - other[1]) || 1;
      this.zoomBy(apart(now) / apart(before), other);
      return;
    }
    this.dx += now[0] - before[0];
    this.dy += now[1] - before[1];
    this.schedule();
  }

  zoomBy(factor, [x, y]) {
    factor = Math.min(200, Math.max(0.5, this.zoom * factor)) / this.zoom;
    Object.assign(this, { zoom: this.zoom * factor, dx: x + (this.dx - x) * factor, dy: y + (this.dy - y) * factor }).schedule();
  }

  // stations holds { site, load, share, existing, label, choose }.
  setStations(stations) {
    const most = stations.reduce((most, { load }) => Math.max(most, load), 1e-300);
    this.marks = stations.filter(({ site }) => this.shared.sites[site].at).map(({ site, load, share, existing, label, choose }) => {
      const shape = document.createElementNS(this.svg.namespaceURI, existing ? "rect" : "circle");
      const title = document.createElementNS(this.svg.namespaceURI, "title");
      title.textContent = label;
      shape.append(title);
      shape.setAttribute("fill", existing ? "#6b7480" : fullness(share));
      shape.setAttribute("role", "button");
      onActivate(shape, choose);
      return { site, shape, size: 0.45 + 0.55 * Math.sqrt(load / most) };
    });
    this.svg.replaceChildren(...this.marks.map(mark => mark.shape));
  }

  // routes holds { demand, sites }. Their flows are drawn along the roads where those are known, and else straight.
  highlight(site, routes) {
    this.marks.forEach(mark => mark.shape.classList.toggle("chosen", mark.site === site));
    const totals = new Map();
    for (const { demand, sites } of routes) {
      for (let i = 1; i < sites.length; i++) {
        const leg = `${sites[i - 1]} ${sites[i]}`;
        for (const way of this.legs.get(leg) ?? [leg]) totals.set(way, (totals.get(way) ?? 0) + demand);
      }
    }
    const most = [...totals.values()].reduce((a, b) => Math.max(a, b), 1e-300);
    const byWidth = Array.from({ length: 8 }, () => []);
    for (const [way, total] of totals) {
      const line = typeof way === "number" ? this.shared.ways[way] : way.split(" ").flatMap(end => this.shared.sites[end].at ?? []);
      byWidth[Math.min(7, Math.floor(8 * Math.sqrt(total / most)))].push(line);
    }
    this.flows = byWidth.map(pathOf);
    this.paint();
  }

  schedule() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.paint();
    });
  }

  paint() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const { sites } = this.shared;
    if (!width) return;
    const scale = this.zoom * Math.min((width - 40) / (this.shared.width || 1), (height - 40) / (this.shared.height || 1), 1);
    const left = width / 2 + this.dx - scale * this.shared.width / 2, top = height / 2 + this.dy - scale * this.shared.height / 2;
    const place = ([x, y]) => [left + scale * x, top + scale * y];
    const at = site => place(sites[site].at);
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    // Both layers then scale alike if the frame changes before they are painted again, as on paper.
    this.svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);

    pen.save();
    pen.transform(scale, 0, 0, scale, left, top);
    const stroke = (path, strokeStyle, width) => Object.assign(pen, { strokeStyle, lineWidth: width / scale, lineCap: "round", lineJoin: "round" }).stroke(path);
    if (this.shared.land?.length) {
      Object.assign(pen, { fillStyle: "#deebf5" }).fillRect(-left / scale, -top / scale, width / scale, height / scale);
      Object.assign(pen, { fillStyle: "#fafaf7" }).fill(this.land, "evenodd");
    }
    stroke(this.borders, "#9fb0c0", 0.8);
    stroke(this.roads, "#cdd2d6", 0.8);
    this.flows.forEach((path, k) => stroke(path, "#7fa9d6", 1 + 0.7 * k));
    stroke(this.corridors, "#4a6280", 1.2);
    stroke(this.gaps, "#d53c1e", 3);
    pen.restore();

    // Marks shrink when they crowd, and grow back as one zooms in.
    const room = count => Math.min(width, height) * Math.sqrt(this.zoom / (count + 1));
    const size = Math.max(2, Math.min(6, room(sites.length) / 10));
    sites.forEach((site, i) => {
      if (!site.at) return;
      const [x, y] = at(i);
      if (x < -9 || y < -9 || x > width + 9 || y > height + 9) return;
      pen.beginPath();
      pen.fillStyle = site.terminal ? "#1f6fb8" : "#a3adb7";
      if (site.terminal) [[0, -1.1], [1, 0.8], [-1, 0.8]].forEach(([u, v]) => pen.lineTo(x + u * size, y + v * size));
      else pen.arc(x, y, Math.max(0.7, size / 3), 0, 2 * Math.PI);
      pen.fill();
    });
    const radius = Math.max(4, Math.min(12, room(this.marks.length) / 7));
    const taken = this.marks.map(({ site, shape, size }) => {
      const [cx, cy] = at(site), r = radius * size;
      const place = shape.tagName === "rect" ? { x: cx - r, y: cy - r, width: 2 * r, height: 2 * r } : { cx, cy, r };
      Object.entries(place).forEach(([name, value]) => shape.setAttribute(name, value));
      return [cx - r, cy - r, cx + r, cy + r];
    });
    this.paintNames(pen, place, [...(taken.length > 40 * this.zoom ? taken.slice(0, 12) : taken), [width - 50, 0, width, 130], [0, height - 30, 150, height]], radius + 3, width, height);
    this.paintScale(pen, scale, height);
  }

  // Names go right or left of their site, the most important first, and only where they cover nothing that is taken.
  paintNames(pen, place, taken, gap, width, height) {
    Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle", strokeStyle: "#ffffffd0", lineWidth: 3 });
    const { sites, towns, places } = this.shared;
    const stations = new Set(this.marks.length <= 20 * this.zoom ? this.marks.map(mark => sites[mark.site]) : []);
    const written = new Set();
    let left = Math.round(width * height / 12000);
    for (const site of new Set([...stations, ...towns ?? [], ...(places ?? []).map(i => sites[i])])) {
      const text = (site.name || site.id).slice(0, 28), [x, y] = place(site.at);
      if ((/^[\d .-]+$/.test(text) || written.has(text)) && !stations.has(site)) continue; // that would say nothing of the place
      if (x < 0 || y < 7 || x > width || y > height - 7) continue;
      const length = pen.measureText(text).width, space = stations.has(site) ? gap : 7;
      const box = [x + space, x - space - length].map(start => [start, y - 7, start + length, y + 7])
        .find(([a, b, c, d]) => a > 0 && c < width && !taken.some(([e, f, g, h]) => a < g && e < c && b < h && f < d));
      if (!box) continue;
      taken.push([box[0] - 4, box[1] - 2, box[2] + 4, box[3] + 2]);
      pen.fillStyle = stations.has(site) ? "#00473e" : "#33475b";
      pen.strokeText(text, box[0], y);
      pen.fillText(text, box[0], y);
      if (!site.id) pen.fillRect(x - 1.5, y - 1.5, 3, 3);
      written.add(text);
      if (!--left) break;
    }
  }

  paintScale(pen, scale, height) {
    const perPixel = this.shared.km / Math.max(this.shared.width, this.shared.height) / scale;
    if (!(perPixel > 0 && perPixel < Infinity)) return;
    const power = 10 ** Math.floor(Math.log10(120 * perPixel)), km = power * [5, 2, 1].find(factor => factor * power <= 120 * perPixel);
    pen.fillStyle = "#33475b";
    pen.fillRect(12, height - 12, km / perPixel, 2);
    pen.fillText(`${show(km)} km`, 12, height - 21);
  }
}

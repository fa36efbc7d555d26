
// The colour of a station that is `share` full. Without a capacity it is green.
function fullness(share) {
  if (share === null) return "#3aa76d";
  const [from, to, t] = share < 0.5 ? [[255, 246, 191], [253, 158, 67], 2 * share] : [[253, 158, 67], [177, 0, 38], Math.min(1, 2 * share - 1)];
  return `rgb(${from.map((value, i) => Math.round(value + t * (to[i] - value))).join(",")})`;
}

// Roads and sites are painted on a canvas, which stays quick. Built stations are SVG, so they take clicks and focus.
class PlanMap {
  constructor(shared) {
    Object.assign(this, { shared, marks: [], lines: [], pointers: new Map(), zoom: 1, dx: 0, dy: 0 });
    this.canvas = document.getElementById("map-base");
    this.svg = document.getElementById("map-marks");
    this.roads = new Path2D();
    for (const road of shared.roads ?? []) {
      for (let i = 0; i < road.length; i += 2) this.roads[i ? "lineTo" : "moveTo"](road[i], road[i + 1]);
    }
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

  // stations holds { site, share, label, choose }.
  setStations(stations) {
    this.marks = stations.filter(({ site }) => this.shared.sites[site].at).map(({ site, share, label, choose }) => {
      const circle = document.createElementNS(this.svg.namespaceURI, "circle");
      const title = document.createElementNS(this.svg.namespaceURI, "title");
      title.textContent = label;
      circle.append(title);
      circle.setAttribute("fill", fullness(share));
      circle.setAttribute("role", "button");
      onActivate(circle, choose);
      return { site, circle };
    });
    this.svg.replaceChildren(...this.marks.map(mark => mark.circle));
    this.highlight(null, []);
  }

  // lines holds lists of sites.
  highlight(site, lines) {
    this.marks.forEach(mark => mark.circle.classList.toggle("chosen", mark.site === site));
    this.lines = lines;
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
    const scale = this.zoom * Math.min((width - 40) / (this.shared.width || 1), (height - 90) / (this.shared.height || 1), 1);
    const left = width / 2 + this.dx - scale * this.shared.width / 2, top = height / 2 + 14 + this.dy - scale * this.shared.height / 2;
    const at = site => [left + scale * sites[site].at[0], top + scale * sites[site].at[1]];
    Object.assign(this.canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = this.canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);

    pen.save();
    pen.transform(scale, 0, 0, scale, left, top);
    Object.assign(pen, { strokeStyle: "#c2cbd4", lineWidth: 1 / scale / devicePixelRatio }).stroke(this.roads);
    pen.restore();
    Object.assign(pen, { strokeStyle: "rgba(11, 92, 173, 0.35)", lineWidth: 1.5 });
    for (const line of this.lines) {
      pen.beginPath();
      line.filter(site => sites[site].at).forEach(site => pen.lineTo(...at(site)));
      pen.stroke();
    }

    // Marks shrink when they crowd, and grow back as one zooms in.
    const room = count => Math.min(width, height) * Math.sqrt(this.zoom / (count + 1));
    const size = Math.max(2, Math.min(6, room(sites.length) / 7));
    sites.forEach((site, i) => {
      if (!site.at) return;
      const [x, y] = at(i);
      pen.beginPath();
      pen.fillStyle = site.terminal ? "#1f6fb8" : "#8794a1";
      if (site.terminal) [[0, -1.1], [1, 0.8], [-1, 0.8]].forEach(([u, v]) => pen.lineTo(x + u * size, y + v * size));
      else pen.arc(x, y, Math.max(1, size / 2.6), 0, 2 * Math.PI);
      pen.fill();
    });
    const radius = Math.max(3, Math.min(9, room(this.marks.length) / 10));
    for (const { site, circle } of this.marks) {
      const [cx, cy] = at(site);
      Object.entries({ cx, cy, r: radius }).forEach(([name, value]) => circle.setAttribute(name, value));
    }
  }
}

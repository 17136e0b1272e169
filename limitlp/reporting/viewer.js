// Draws `scenes`. A user's words reach the page only through textContent.
const svg = byId("frame"), step = byId("step"), tip = byId("tip"), chooser = byId("combination");
const COLOURS = [[0, [158, 188, 218]], [0.5, [49, 113, 176]], [0.8, [232, 168, 36]], [1, [200, 40, 36]]];
const FIRST_VIEW = { turn: scenes.inSpace ? -0.47 : 0, tilt: scenes.inSpace ? 0.33 : 0, zoom: 1, x: 0, y: 0 };
const MOST_ZOOM = 60;
const FACINGS = { down: { turn: 0, tilt: Math.PI / 2 }, front: { turn: 0, tilt: 0 }, side: { turn: Math.PI / 2, tilt: 0 } };
// It shows the "utilisation", a "mechanism", or the frame "stepping" through its hinges.
let view = { ...FIRST_VIEW }, showing = "utilisation", drag = null, pressed = null, selected = null;
const part = () => pack.parts[byId("part").selectedIndex - 1];
const firstView = () => ({ ...FIRST_VIEW, ...FACINGS[part()?.facing] });

function colour(usage) {
  const share = Math.min(Math.max(usage, 0), 1), next = Math.max(COLOURS.findIndex(([at]) => at >= share), 1);
  const [from, low] = COLOURS[next - 1], [to, high] = COLOURS[next];
  return `rgb(${low.map((value, i) => Math.round(value + (high[i] - value) * (share - from) / (to - from)))})`;
}

function projected([x, y, z]) {
  const { turn, tilt } = view, depth = x * Math.sin(turn) - z * Math.cos(turn);
  return [x * Math.cos(turn) + z * Math.sin(turn), -y * Math.cos(tilt) - depth * Math.sin(tilt)];
}

function placed(member, [share, ...moved]) {
  const [start, end] = scenes.ends[member].map(node => scenes.nodes[node]);
  return projected(start.map((value, i) => value + share * (end[i] - value) + moved[i]));
}

function along(points, share) {
  const next = Math.max(points.findIndex(([at]) => at >= share), 1), from = points[next - 1], to = points[next];
  return from.map((value, i) => value + (to[i] - value) * (share - from[0]) / (to[0] - from[0]));
}

function element(kind, attributes, text) {
  const made = document.createElementNS(svg.namespaceURI, kind);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.tip = text;
  return made;
}

// The mechanism, or the frame at the slider's event with the hinges that are then turning.
function scene() {
  if (showing === "utilisation") {
    const straight = [0, 1].map(share => [share, 0, 0, 0]);
    return { caption: "Utilisation at the design loads.", shape: scenes.ends.map(() => straight), hinges: [] };
  }
  const { mechanism, events, states } = scenes.combinations[chooser.selectedIndex];
  if (showing === "mechanism") return mechanism;
  const turning = new Map(), newest = events[step.value];
  for (const event of events.slice(0, step.valueAsNumber + 1)) {
    if (event.unloads) turning.delete(event.number);
    else turning.set(event.number, event);
  }
  return { ...states[newest.state], caption: newest.caption, hinges: [...turning.values()], newest };
}

// Sets the viewBox, and gives the size of a pixel in it. The bounds allow for any displacement, so they keep still.
function framed(nodes) {
  const bounds = [0, 1].map(i => nodes.reduce(([a, b], node) => [Math.min(a, node[i]), Math.max(b, node[i])], [1e9, -1e9]));
  const [width, height] = bounds.map(([least, most]) => (most - least + 2000) / view.zoom);
  const [x, y] = bounds.map(([least, most]) => (least + most) / 2);
  svg.setAttribute("viewBox", [x + view.x - width / 2, y + view.y - height / 2, width, height].join(" "));
  return Math.max(width / (svg.clientWidth || 700), height / (svg.clientHeight || 500));
}

function draw() {
  const shown = scene(), nodes = scenes.nodes.map(projected), members = part()?.members ?? [...scenes.ends.keys()];
  const inPart = new Set(members), inView = new Set(members.flatMap(member => scenes.ends[member]));
  const pixel = framed([...inView].map(node => nodes[node])), stepping = showing === "stepping";
  const line = points => "M" + points.map(point => point.map(value => value.toFixed(1))).join(" ");
  const lengths = scenes.ends.map(([a, b]) => Math.hypot(nodes[a][0] - nodes[b][0], nodes[a][1] - nodes[b][1]));
  const typical = members.map(member => lengths[member]).sort((a, b) => a - b)[members.length >> 1] / pixel;
  const weight = Math.min(Math.max(typical / 16, 1.2), 5), radius = (1.5 + weight) * pixel, foot = 2 * radius;

  byId("caption").textContent = shown.caption;
  for (const id of ["utilisation", "mechanism"]) byId(id).setAttribute("aria-pressed", showing === id);
  byId("bands").hidden = !(byId("usage").hidden = showing === "utilisation");
  byId("choosing").hidden = showing === "utilisation" || chooser.length < 2;
  byId("stepper").hidden = showing === "utilisation" || !scenes.combinations[chooser.selectedIndex].events.length;
  byId("rest").setAttribute("d", members.map(member => line(scenes.ends[member].map(node => nodes[node]))).join(""));
  byId("supports").setAttribute("d", scenes.supports.filter(({ node }) => inView.has(node)).map(({ node, fixed }) => line([nodes[node]]) + (fixed
    ? `h${foot}v${foot / 1.5}h${-2 * foot}v${-foot / 1.5}z` : `l${foot} ${1.4 * foot}h${-2 * foot}z`)).join(""));
  byId("members").replaceChildren();
  for (const member of [...members].sort((a, b) => pack.members[a].band - pack.members[b].band)) {
    const d = line(shown.shape[member].map(point => placed(member, point))), forces = shown.forces?.[member], own = pack.members[member];
    const figures = forces ? scenes.labels.map((label, i) => `${label}: ${forces[i]}`) : [`utilisation: ${own.ratios[0] ?? "not checked"}`];
    const text = [scenes.members[member], ...(stepping ? [`at load factor ${shown.at}`] : []), ...figures].join("\n");
    const stroke = forces ? colour(forces[0]) : pack.bands[own.band][1];
    const near = element("path", { d, class: member === selected ? "near selected" : "near" }, text);
    near.member = member;
    byId("members").append(element("path", { d, stroke, "stroke-width": weight }), near);
  }

  // A hinge at a joint is set a little way into its member, to show which member has it.
  const ring = ({ member, share, text }, look) => {
    const inset = Math.min(1.8 * radius / lengths[member], 0.2);
    const [cx, cy] = placed(member, along(shown.shape[member], Math.min(Math.max(share, inset), 1 - inset)));
    return element("circle", { cx, cy, ...look }, text);
  };
  byId("hinges").replaceChildren(...shown.hinges.filter(hinge => inPart.has(hinge.member)).map(hinge => ring(hinge, { r: radius })));
  if (stepping && inPart.has(shown.newest.member)) byId("hinges").append(ring(shown.newest, { r: 2.2 * radius, class: "newest" }));
}

function choose() {
  const { events } = scenes.combinations[chooser.selectedIndex];
  step.max = Math.max(events.length - 1, 0);
  step.value = 0;
  if (showing === "stepping") showing = "mechanism";
  draw();
}

function select(member) {
  selected = member;
  byId("chosen").replaceChildren(sheet(member));
  draw();
}

// About the pointer, if there is one.
function zoom(factor, pointer) {
  const before = view.zoom, box = svg.viewBox.baseVal;
  view.zoom = Math.min(Math.max(before * factor, 1), MOST_ZOOM);
  if (pointer) {
    const at = new DOMPoint(pointer.clientX, pointer.clientY).matrixTransform(svg.getScreenCTM().inverse());
    view.x += (at.x - box.x - box.width / 2) * (1 - before / view.zoom);
    view.y += (at.y - box.y - box.height / 2) * (1 - before / view.zoom);
  }
  if (view.zoom === 1) view.x = view.y = 0;
  draw();
}

function dragged(event) {
  const across = event.clientX - drag.clientX, down = event.clientY - drag.clientY;
  if (scenes.inSpace && !event.shiftKey) {
    view.turn += across / 150;
    view.tilt = Math.min(Math.max(view.tilt + down / 150, -Math.PI / 2), Math.PI / 2);
  } else {
    view.x -= across / svg.getScreenCTM().a;
    view.y -= down / svg.getScreenCTM().a;
  }
  drag = event;
  draw();
}

function pointed(event) {
  tip.hidden = !event.target.tip;
  tip.textContent = event.target.tip || "";
  tip.style.left = Math.max(Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20), 0) + "px";
  tip.style.top = Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4) + "px";
}

svg.addEventListener("wheel", event => {
  if (view.zoom === 1 && event.deltaY > 0) return;  // with nothing left to zoom out of, the page scrolls
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.25 : 0.8, event);
}, { passive: false });
svg.addEventListener("pointerdown", event => { pointed(event); drag = pressed = event; svg.setPointerCapture(event.pointerId); });
svg.addEventListener("pointermove", event => { if (drag) { tip.hidden = true; dragged(event); } else pointed(event); });
svg.addEventListener("pointerup", event => {
  const isClick = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY) < 4;
  if (isClick && pressed.target.member !== undefined) select(pressed.target.member);
});
svg.addEventListener("lostpointercapture", () => { drag = null; });
svg.addEventListener("pointerleave", event => { tip.hidden ||= event.pointerType === "mouse"; });
chooser.addEventListener("change", choose);
for (const kind of ["input", "click"]) step.addEventListener(kind, () => { showing = "stepping"; draw(); });
byId("part").append(...pack.parts.map(({ name }) => made("option", name)));
byId("part").addEventListener("change", () => { view = firstView(); draw(); });
const actions = {
  utilisation: () => { showing = "utilisation"; },
  mechanism: () => { showing = "mechanism"; },
  in: () => zoom(1.5),
  out: () => zoom(1 / 1.5),
  fit: () => { view = firstView(); },
  left: () => { view.turn -= Math.PI / 12; },
  right: () => { view.turn += Math.PI / 12; },
};
for (const [id, act] of Object.entries(actions)) byId(id)?.addEventListener("click", () => { act(); draw(); });
byId("scale").style.background = `linear-gradient(to right, ${COLOURS.map(([at]) => `${colour(at)} ${100 * at}%`)})`;
choose();
if (pack.worst.length) select(pack.worst[0]);
new ResizeObserver(draw).observe(svg);

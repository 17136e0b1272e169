// The members' table and each member's sheet, from `pack`. A user's words reach the page only through textContent.
const byId = id => document.getElementById(id);
const SVG = byId("frame").namespaceURI, MOST_PRINTED = 30;
let sorting = { column: 2, way: -1 };

function made(kind, text, attributes = {}, space = null) {
  const part = space ? document.createElementNS(space, kind) : document.createElement(kind);
  for (const [key, value] of Object.entries(attributes)) part.setAttribute(key, value);
  part.textContent = text ?? "";
  return part;
}

function holding(parent, ...children) {
  parent.append(...children);
  return parent;
}

const drawn = (kind, attributes, text) => made(kind, text, attributes, SVG);
const across = share => (78 + 262 * share).toFixed(1);

// Its restraints, and below them the envelope of each force, on one scale of length.
function diagrams(member) {
  const rows = member.envelopes.map((sides, i) => [pack.diagrams[i], sides]).filter(([, sides]) => sides.flat().some(Boolean));
  const picture = drawn("svg", { viewBox: `0 0 400 ${46 + 44 * rows.length}`, class: "diagrams", role: "img" });
  member.flanges.forEach((name, flange) => {
    const y = 10 + 12 * flange;
    picture.append(drawn("text", { x: 0, y: y + 3 }, `${name} flange`));
    picture.append(drawn("path", { d: `M${across(0)} ${y}H${across(1)}`, class: member.along[flange] ? "held" : "flange" }));
    picture.append(...member.held[flange].map(share => drawn("circle", { cx: across(share), cy: y, r: 2.6 })));
  });
  picture.append(drawn("text", { x: across(0), y: 37 }, member.ends[0]));
  picture.append(drawn("text", { x: across(0.5), y: 37, "text-anchor": "middle" }, `length ${member.length}; red is held`));
  picture.append(drawn("text", { x: across(1), y: 37, "text-anchor": "end" }, member.ends[1]));
  rows.forEach(([name, [most, least]], row) => {
    const high = Math.max(...most, 0), low = Math.min(...least, 0), top = 48 + 44 * row;
    const y = value => (top + 34 * (high - value) / (high - low)).toFixed(1);
    const side = (values, clip) => member.at.map((share, i) => `${across(share)} ${y(clip(values[i], 0))}`);
    picture.append(
      drawn("path", { d: "M" + [...side(most, Math.max), ...side(least, Math.min).reverse()].join(" ") + "z", class: "envelope" }),
      drawn("path", { d: `M${across(0)} ${y(0)}H${across(1)}`, class: "flange" }),
      drawn("text", { x: 0, y: top + 20 }, name),
      drawn("text", { x: 346, y: top + 7 }, high || ""),
      drawn("text", { x: 346, y: top + 34 }, low || ""));
  });
  return picture;
}

function working([ratio, values, ...numbers]) {
  const [check, combination, clause, formula, cure, names] = numbers.map(number => pack.texts[number]);
  const figures = names.split("\n").map((name, i) => `${name}\u00a0=\u00a0${values[i]}`).filter(() => names).join(",  ");
  return holding(made("div", "", { class: ratio > 1 ? "check fails" : "check" }),
    holding(made("p"), made("b", `${check} ${ratio}`), ` ${clause}${combination && `, under “${combination}”`}`),
    made("p", formula), made("p", figures, { class: "quiet" }), ...(cure ? [made("p", cure, { class: "cure" })] : []));
}

function sheet(index) {
  const member = pack.members[index], worstFirst = [...member.working].sort((a, b) => b[0] - a[0]);
  return holding(made("article", "", { class: "sheet" }),
    made("h3", `${member.name}: ${member.shape}${member.ratios[0] ? `, utilisation ${member.ratios[0]}` : ""}`),
    ...member.unchecked.map(what => made("p", `Not checked: ${what}.`, { class: "warning" })),
    ...(member.envelopes ? [diagrams(member)] : []),
    holding(made("div"), ...worstFirst.map(working)));
}

function listMembers() {
  const words = byId("filter").value.toLowerCase().split(/\s+/), least = byId("least").valueAsNumber || 0;
  const cells = member => [member.name, member.shape, ...member.ratios];
  const order = (a, b) => sorting.column < 2 ? a.localeCompare(b, "en", { numeric: true }) : (a ?? -1) - (b ?? -1);
  const kept = pack.members.map((member, index) => ({ index, member, row: cells(member) }))
    .filter(({ row }) => words.every(word => `${row[0]} ${row[1]}`.toLowerCase().includes(word)) && (row[2] ?? Infinity) >= least)
    .sort((a, b) => sorting.way * order(a.row[sorting.column], b.row[sorting.column]));
  byId("count").textContent = `${kept.length} of ${pack.members.length} members`;
  byId("rows").replaceChildren(...kept.map(({ index, member, row }) => {
    const isPrinted = pack.members.length <= MOST_PRINTED || pack.worst.includes(index) || member.band % 4 === 0;
    const line = holding(made("tr", "", { tabindex: 0, class: isPrinted ? "" : "on-screen" }),
      ...row.map((cell, column) => made("td", cell ?? "–", { class: column < 2 ? "" : cell > 1 ? "n fails" : "n" })));
    line.onclick = () => { select(index); byId("chosen").scrollIntoView({ block: "nearest" }); };
    line.onkeydown = event => event.key === "Enter" && line.click();
    return line;
  }));
}

byId("headings").append(...["member", "shape", "utilisation", ...pack.checks].map((name, column) => {
  const button = made("button", name);
  button.onclick = () => {
    sorting = { column, way: sorting.column === column ? -sorting.way : column < 2 ? 1 : -1 };
    listMembers();
  };
  return holding(made("th", "", { class: column < 2 ? "" : "n" }), button);
}));
for (const id of ["filter", "least"]) byId(id).addEventListener("input", listMembers);
byId("bands").append(...pack.bands.flatMap(([name, colour]) => [made("i", "", { style: `background: ${colour}` }), `${name} `]));
byId("worst").append(...pack.worst.map(sheet));
listMembers();

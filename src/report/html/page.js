
"use strict";
const run = JSON.parse(document.getElementById("run").textContent);
const state = { variant: run.variants[0], withChecks: false, chosen: null };
const BOX = { width: 196, height: 40, gapX: 52, gapY: 10, margin: 18 };

// Children that are not elements become text nodes; no string is ever parsed as HTML.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat(Infinity).filter(Boolean));
  return node;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const prose = (text) => text.split("`").map((part, at) => (at % 2 ? html("code", {}, part) : part));

function figure(value, digits = 6) {
  if (typeof value !== "number") return value ?? "..";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return value.toExponential(1);
  return value.toLocaleString("en", size >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits });
}
const number = (value, digits) => html("td", { class: "number" }, figure(value, digits));

function table(headings, rows) {
  const cell = (content) => (content instanceof HTMLTableCellElement ? content : html("td", {}, content));
  const head = headings && html("thead", {}, html("tr", {}, headings.map((text) => html("th", {}, text))));
  return html("table", {}, head, html("tbody", {}, rows.map((row) => html("tr", {}, row.map(cell)))));
}
const section = (heading, isShown, content) => isShown && [html("h3", {}, heading), content()];

// Each task stands right of all that it uses, and a source just before its first user. An edge
// that spans columns gets a thin lane in each, so that it never runs behind a box.
function arrange(tasks) {
  const boxes = new Map(tasks.map((task) => [task.id, { task, height: BOX.height, left: [], right: [] }]));
  const edges = [];
  for (const box of boxes.values()) {
    const used = box.task.uses.map((id) => boxes.get(id)).filter((other) => other?.column !== undefined);
    box.column = Math.max(0, ...used.map((other) => other.column + 1));
    edges.push(...used.map((from) => ({ from, to: box })));
  }
  for (const source of [...boxes.values()].filter((box) => box.column === 0)) {
    const users = edges.filter((edge) => edge.from === source).map((edge) => edge.to.column);
    if (users.length) source.column = Math.min(...users) - 1;
  }
  const nodes = [...boxes.values()];
  for (const edge of edges) {
    edge.route = [edge.from];
    for (let column = edge.from.column + 1; column < edge.to.column; column++) {
      const lanes = (edge.from.lanes ??= []);
      if (!lanes[column]) nodes.push((lanes[column] = { column, height: 0, left: [], right: [] }));
      edge.route.push(lanes[column]);
    }
    edge.route.push(edge.to);
    edge.route.slice(1).forEach((node, at) => {
      node.left.push(edge.route[at]);
      edge.route[at].right.push(node);
    });
  }
  // Parts of the graph that share nothing lie under one another.
  let top = BOX.margin;
  for (const start of nodes) {
    if (start.y !== undefined) continue;
    const part = new Set([start]);
    part.forEach((node) => [...node.left, ...node.right].forEach((other) => part.add(other)));
    top = stack([...part], top) + BOX.gapY;
  }
  return { boxes: [...boxes.values()], edges, height: top };
}

// Sorting each column by its neighbours' mean height, from either side in turn, untangles the edges.
function stack(nodes, top) {
  const columns = [];
  nodes.forEach((node) => (columns[node.column] ??= []).push(node));
  const extent = (column) => column.reduce((sum, node) => sum + node.height + BOX.gapY, 0);
  const tallest = Math.max(...columns.filter(Boolean).map(extent));
  const place = (column) => column.reduce((y, node) => {
    Object.assign(node, { x: BOX.margin + node.column * (BOX.width + BOX.gapX), y: y + node.height / 2 });
    return y + node.height + BOX.gapY;
  }, top + (tallest - extent(column)) / 2);
  columns.forEach(place);
  for (const side of ["left", "right", "left", "right", "left"]) {
    for (const column of (side === "left" ? columns : [...columns].reverse()).filter(Boolean)) {
      const pull = (node) => (node[side].length ? node[side].reduce((sum, other) => sum + other.y, 0) / node[side].length : node.y);
      place(column.sort((a, b) => pull(a) - pull(b)));
    }
  }
  return top + tallest;
}

function shownTasks() {
  const tasks = state.variant.tasks;
  if (state.withChecks) return tasks;
  const usedBy = (isCheck) => new Set(tasks.filter((t) => (t.kind === "check") === isCheck).flatMap((t) => t.uses));
  const [byChecks, bySteps] = [usedBy(true), usedBy(false)];
  const servesChecksOnly = (task) => task.kind === "source" && byChecks.has(task.id) && !bySteps.has(task.id);
  return tasks.filter((task) => task.kind !== "check" && !servesChecksOnly(task));
}

function drawGraph() {
  const layout = arrange(shownTasks());
  const shorten = (text) => (text.length > 22 ? `${text.slice(0, 7)}…${text.slice(-14)}` : text);
  const edges = layout.edges.map(({ from, to, route }) => {
    const curves = route.slice(1).map((node, at) => {
      const middle = node.x - BOX.gapX / 2;
      return `H${node.x - BOX.gapX} C${middle},${route[at].y} ${middle},${node.y} ${node.x},${node.y}`;
    });
    const path = `M${from.x + BOX.width},${from.y} ${curves.join(" ")}`;
    return svg("path", { class: "edge", d: path, "data-from": from.task.id, "data-to": to.task.id });
  });
  const boxes = layout.boxes.map(({ task, x, y }) => {
    const warns = task.notes.some((note) => note.level === "warning") ? "warns" : "";
    const box = svg("g", { class: `node ${task.kind} ${task.status} ${warns}`, transform: `translate(${x},${y - BOX.height / 2})`, tabindex: 0, role: "button", "data-id": task.id },
      svg("title", {}, task.name),
      svg("rect", { width: BOX.width, height: BOX.height, rx: task.kind === "source" ? 14 : 4 }),
      svg("text", { x: 10, y: 17 }, shorten(task.name)),
      svg("text", { x: 10, y: 32 }, shorten(task.kind === "check" ? `check ${task.status}` : task.op)));
    box.addEventListener("click", () => choose(task.id));
    box.addEventListener("keydown", (event) => event.key === "Enter" && choose(task.id));
    return box;
  });
  const width = Math.max(0, ...layout.boxes.map((box) => box.x)) + BOX.width + BOX.margin;
  document.querySelector("nav").replaceChildren(svg("svg", { width, height: layout.height }, edges, boxes));
}

function result(preview) {
  const remark = html("p", { class: "muted" }, [preview.unit, preview.remark].filter(Boolean).join(". "));
  if (preview.records) return [remark, html("div", { class: "result" }, table(preview.fields, preview.records))];
  const sizes = preview.values.flat().filter((value) => typeof value === "number").map(Math.abs);
  const largest = Math.max(...sizes, Number.MIN_VALUE);
  const isHeatMap = preview.columns.length > 12;
  const rows = preview.values.map((values, row) => [html("th", {}, preview.rows[row]), ...values.map((value, column) => {
    const cell = isHeatMap ? html("td", { title: `${preview.rows[row]}, ${preview.columns[column]}: ${figure(value)}` }) : number(value);
    // The cube root keeps small cells visible beside large ones.
    const depth = Math.cbrt(Math.abs(value) / largest) * (isHeatMap ? 1 : 0.45);
    if (typeof value === "number") cell.style.background = `rgba(${value < 0 ? "196,106,0" : "47,93,140"},${depth})`;
    return cell;
  })]);
  const legend = isHeatMap && html("p", { class: "muted" }, `Blue is positive and orange negative, deepest at ${figure(largest)}. Point at a cell for its value.`);
  const headings = [preview.corner, ...preview.columns.map((label) => label || "value")];
  return [remark, legend, html("div", { class: `result ${isHeatMap ? "heat" : "cells"}` }, table(headings, rows))];
}

function method(markdown) {
  const block = (text) => (/^(```|\|)/.test(text) ? html("pre", {}, text.replace(/```\w*\n?/g, "")) : text.split(/\n(?=- |\d\. )/).map((item) => html("p", {}, prose(item))));
  return markdown.split("\n\n").map(block);
}

function details(task) {
  const [main] = task.outputs.map(([, stored]) => stored);
  const trail = html("div", {},
    section("Arguments", task.arguments.length, () => table(null, task.arguments.map(([key, value]) => [html("th", {}, key), value]))),
    section("File", task.file, () => table(null, [[html("th", {}, "location"), task.file.location], [html("th", {}, "BLAKE3"), task.file.digest]])),
    section("Notes", task.notes.length, () => task.notes.map((note) => html("p", { class: note.level }, note.level === "warning" && "Warning: ", prose(note.text)))),
    section("Identities", task.identities.length, () => table(["Identity", "Cells", "Residual", "Allowed"],
      task.identities.map((i) => [prose(i.name), number(i.cells), number(i.residual, 3), number(i.allowed, 3)]))),
    section("Changed cells", task.changes.length, () => [
      table(["Cell", "Old", "New", "Reason"], task.changes.map(([cell, old, now, reason]) => [cell, number(old, 10), number(now, 10), reason])),
      task.more_changes > 0 && html("p", { class: "muted" }, `${task.more_changes} more are in the workbook.`)]),
    section("Outputs", task.outputs.length > 1, () => table(null, task.outputs.map(([name, stored]) => [html("th", {}, name), stored.shape]))),
    section("Method", run.methods[task.op], () => method(run.methods[task.op])));
  const value = main && html("div", {}, html("h3", {}, `Result: ${main.shape}`),
    main.confidential ? html("p", {}, "Confidential: the values stay in the store.") : result(run.previews[main.digest]));
  return [
    html("h2", {}, task.name),
    html("p", { class: "muted" }, `${task.op}, at ${task.place}; ${task.status}: `, prose(task.reason)),
    task.note && html("p", {}, task.note),
    task.cite && html("p", { class: "muted" }, `Source: ${task.cite}`),
    html("div", { class: "columns" }, trail, value),
  ];
}

function overview() {
  const params = Object.entries(state.variant.params);
  const checks = state.variant.tasks.filter((task) => task.kind === "check");
  return [
    html("p", { class: "muted" }, "Click a source or step for its method, arguments, identities and result."),
    section("Parameters", params.length, () => table(null, params.map(([name, value]) => [html("th", {}, name), value]))),
    section("Warnings", run.warnings.length, () => run.warnings.map((w) => html("p", { class: "warning" }, prose(`${w.subject}: ${w.message}`)))),
    section("Checks", checks.length, () => table(["Check", "Result", "Finding"], checks.map((check) => [check.name, check.status, prose(check.reason)]))),
  ];
}

function choose(id) {
  const task = state.variant.tasks.find((task) => task.id === id);
  state.chosen = task?.id;
  document.querySelectorAll(".node").forEach((box) => box.classList.toggle("chosen", box.dataset.id === id));
  document.querySelectorAll(".edge").forEach((edge) => edge.classList.toggle("lit", [edge.dataset.from, edge.dataset.to].includes(id)));
  const main = document.querySelector("main");
  main.replaceChildren();
  fill(main, {}, task ? details(task) : overview());
}

function redraw(change) {
  Object.assign(state, change);
  drawGraph();
  choose(state.chosen);
}

const variants = html("select", {}, run.variants.map((variant) => html("option", {}, variant.name)));
variants.addEventListener("change", () => redraw({ variant: run.variants[variants.selectedIndex] }));
const checks = html("input", { type: "checkbox" });
checks.addEventListener("change", () => redraw({ withChecks: checks.checked }));
const back = html("button", {}, "Overview");
back.addEventListener("click", () => choose(null));
document.title = `${run.title}: audit report`;
fill(document.querySelector("header"), {}, [
  html("h1", {}, run.title),
  run.note && html("p", {}, run.note),
  html("p", { class: "muted" }, `${run.run}. Checks: ${run.checks}. ${run.changes}`),
  html("p", {}, run.variants.length > 1 && html("label", {}, "Variant ", variants), html("label", {}, checks, " Draw the checks too"), back),
]);
redraw({ chosen: new URLSearchParams(location.hash.slice(1)).get("step") });

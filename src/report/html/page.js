
"use strict";
const run = JSON.parse(document.getElementById("run").textContent);
const state = { variant: run.variants[0], withChecks: false, chosen: null };
const BOX = { width: 176, height: 40, gapX: 56, gapY: 12, margin: 18 };

// Children that are not elements become text nodes; no string is ever parsed as HTML.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.flat(Infinity).filter((child) => child || child === 0));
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
  return value.toLocaleString("en", { maximumSignificantDigits: digits });
}
const number = (value, digits) => html("td", { class: "number" }, figure(value, digits));

function table(headings, rows) {
  const cell = (content) => (content instanceof HTMLTableCellElement ? content : html("td", {}, content));
  const head = headings && html("thead", {}, html("tr", {}, headings.map((text) => html("th", {}, text))));
  return html("table", {}, head, html("tbody", {}, rows.map((row) => html("tr", {}, row.map(cell)))));
}
const section = (heading, isShown, content) => isShown && [html("h3", {}, heading), content()];

// Each task stands right of all that it uses; a source stands just before its first user.
function arrange(tasks) {
  const nodes = new Map(tasks.map((task) => [task.id, { task, users: [] }]));
  for (const node of nodes.values()) {
    node.used = node.task.uses.map((id) => nodes.get(id)).filter((used) => used?.column !== undefined);
    node.column = Math.max(0, ...node.used.map((used) => used.column + 1));
    node.used.forEach((used) => used.users.push(node));
  }
  const columns = [];
  for (const node of nodes.values()) {
    if (!node.used.length && node.users.length) node.column = Math.min(...node.users.map((user) => user.column)) - 1;
    node.row = (columns[node.column] ??= []).push(node) - 1;
  }
  // Sorting by the neighbours' mean row, from either side in turn, untangles the edges.
  for (const side of ["used", "users", "used", "users", "used"]) {
    for (const column of side === "used" ? columns : [...columns].reverse()) {
      const pull = (node) => (node[side].length ? node[side].reduce((sum, n) => sum + n.row, 0) / node[side].length : node.row);
      const pulls = new Map((column ?? []).map((node) => [node, pull(node)]));
      column?.sort((a, b) => pulls.get(a) - pulls.get(b)).forEach((node, row) => (node.row = row));
    }
  }
  for (const node of nodes.values()) {
    node.x = BOX.margin + node.column * (BOX.width + BOX.gapX);
    node.y = BOX.margin + node.row * (BOX.height + BOX.gapY);
  }
  return [...nodes.values()];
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
  const nodes = arrange(shownTasks());
  const shorten = (text) => (text.length > 22 ? `${text.slice(0, 8)}…${text.slice(-13)}` : text);
  const edges = nodes.flatMap((to) => to.used.map((from) => {
    const [x1, y1, x2, y2] = [from.x + BOX.width, from.y + BOX.height / 2, to.x, to.y + BOX.height / 2];
    const bend = BOX.gapX * 0.7;
    const path = `M${x1},${y1} C${x1 + bend},${y1} ${x2 - bend},${y2} ${x2},${y2}`;
    return svg("path", { class: "edge", d: path, "data-from": from.task.id, "data-to": to.task.id });
  }));
  const boxes = nodes.map(({ task, x, y }) => {
    const warns = task.notes.some((note) => note.level === "warning") ? "warns" : "";
    const box = svg("g", { class: `node ${task.kind} ${task.status} ${warns}`, transform: `translate(${x},${y})`, tabindex: 0, role: "button", "data-id": task.id },
      svg("title", {}, task.name),
      svg("rect", { width: BOX.width, height: BOX.height, rx: task.kind === "source" ? 14 : 4 }),
      svg("text", { x: 10, y: 17 }, shorten(task.name)),
      svg("text", { x: 10, y: 32 }, shorten(task.kind === "check" ? `check ${task.status}` : task.op)));
    box.addEventListener("click", () => choose(task.id));
    box.addEventListener("keydown", (event) => event.key === "Enter" && choose(task.id));
    return box;
  });
  const reach = (axis, size) => Math.max(0, ...nodes.map((node) => node[axis] + size)) + BOX.margin;
  document.querySelector("nav").replaceChildren(svg("svg", { width: reach("x", BOX.width), height: reach("y", BOX.height) }, edges, boxes));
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

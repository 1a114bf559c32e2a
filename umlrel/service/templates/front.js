// The front page.
// The service stores nothing, so every request sends the files again, with all the edits.
"use strict";

const PAUSE = 350; // milliseconds after the last key
const FILE_KINDS = ["model", "parameters"];
const byId = (id) => document.getElementById(id);
const form = byId("choice");
const table = byId("values");
const sampleButtons = [...form.querySelectorAll("[name=sample]")];
const downloadButtons = [...byId("downloads").querySelectorAll("button")];

const chosen = { sample: "", model: [], parameters: [] };
const rows = new Map(); // the table's rows, by the key of their field
const groups = new Map(); // its bodies, by heading
let changes = 0; // an answer counts only if nothing has changed since its request
let busy = false;
let timer;
let serial = 0;

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function hasModel() {
  return Boolean(chosen.sample) || chosen.model.length > 0;
}

function request(job) {
  const body = new FormData();
  if (chosen.sample) body.append("sample", chosen.sample);
  for (const kind of FILE_KINDS) {
    for (const file of chosen[kind]) body.append(kind, file);
  }
  for (const input of form.querySelectorAll(".option input")) {
    body.append(input.name, input.value.trim());
  }
  for (const [key, row] of rows) {
    const text = row.querySelector("input").value.trim();
    if (text) body.append("edit", JSON.stringify([...JSON.parse(key), text]));
  }
  return fetch(`page/${job}`, { method: "POST", body });
}

// An error of the page's own, in the shape of the service's diagnostics.
function ownError(message, hint) {
  return { severity: "error", message, hint };
}

function noAnswer() {
  return { diagnostics: [ownError("The service gave no answer.", "See that it is running.")] };
}

// ---- The figures

function markStale(stale) {
  byId("work").classList.toggle("stale", stale);
  byId("stale").hidden = !stale;
  for (const button of downloadButtons) button.disabled = stale;
}

function changed(pause = 0) {
  changes += 1;
  clearTimeout(timer);
  if (!hasModel()) return;
  markStale(true);
  byId("status").textContent = "Working…";
  timer = setTimeout(update, pause);
}

async function update() {
  // One request at a time, since the service runs each to its end, wanted or not.
  if (busy || !hasModel()) return;
  busy = true;
  const asked = changes;
  const answer = await request("view").then((response) => response.json()).catch(noAnswer);
  busy = false;
  if (asked === changes) show(answer);
  else changed();
}

function show(answer) {
  const bad = showProblems(answer.fields ?? {});
  if (!answer.report) {
    showErrors(answer.diagnostics);
    byId("status").textContent = refusalStatus(bad);
    return;
  }
  showErrors([]);
  // Both are HTML from the service, in which every name is escaped.
  byId("report").innerHTML = answer.report;
  mergeRows(answer.values);
  byId("status").textContent = answer.summary;
  byId("work").hidden = false;
  byId("downloads").hidden = false;
  markStale(false);
  const annotated = downloadButtons.find((button) => button.dataset.job === "annotated");
  annotated.disabled = !answer.annotatable;
}

function refusalStatus(badFields) {
  const effect = byId("work").hidden ? "there is no report" : "the figures are out of date";
  if (badFields.length) return `Mend ${badFields.join(", ")}: ${effect}.`;
  return `The input has an error, so ${effect}.`;
}

// Returns the names of the fields that have a problem.
function showProblems(fields) {
  const bad = [];
  for (const holder of document.querySelectorAll("[data-key]")) {
    const message = fields[holder.dataset.key] ?? "";
    holder.querySelector(".problem").textContent = message;
    holder.querySelector("input").setAttribute("aria-invalid", Boolean(message));
    if (message) bad.push(`“${holder.querySelector("label").textContent}”`);
  }
  return bad;
}

function showErrors(diagnostics) {
  const errors = diagnostics.filter((diagnostic) => diagnostic.severity === "error");
  byId("refusal").hidden = !errors.length;
  byId("refusal").replaceChildren(...errors.map(errorItem));
}

function errorItem({ file, line, path, element: id, message, hint }) {
  let place = line ? `${file}:${line}` : file;
  if (path) place = `${file} (${path} ${id})`;
  const item = element("p", file ? `${place}: ${message}` : message);
  if (hint) item.append(element("span", `Hint: ${hint}`, "hint"));
  return item;
}

// ---- The table
// A row stays where it is, and its input is never replaced, so that focus and text are kept.

function mergeRows(html) {
  const fresh = Object.assign(document.createElement("template"), { innerHTML: html });
  const gone = new Map(rows);
  for (const row of [...fresh.content.children]) {
    const old = rows.get(row.dataset.key);
    gone.delete(row.dataset.key);
    if (old) {
      old.className = row.className;
      old.querySelector(".current").replaceChildren(...row.querySelector(".current").childNodes);
    } else {
      addRow(row);
    }
  }
  for (const row of gone.values()) {
    row.className = "";
    row.querySelector(".current").textContent = "not in use";
  }
}

function addGroup(title) {
  const body = table.createTBody();
  const row = body.insertRow();
  row.className = "group";
  row.append(Object.assign(element("th", title), { colSpan: 2, scope: "rowgroup" }));
  return body;
}

function addRow(row) {
  const { key, group } = row.dataset;
  if (!groups.has(group)) groups.set(group, addGroup(group));
  const input = row.querySelector("input");
  const notes = [row.querySelector(".current"), row.querySelector(".problem")];
  for (const part of [input, ...notes]) {
    serial += 1;
    part.id = `field-${serial}`;
  }
  row.querySelector("label").htmlFor = input.id;
  input.setAttribute("aria-describedby", notes.map((note) => note.id).join(" "));
  groups.get(group).append(row);
  rows.set(key, row);
}

// ---- Choosing files

function startOver() {
  rows.clear();
  groups.clear();
  for (const id of ["values", "report"]) byId(id).replaceChildren();
  for (const id of ["work", "downloads", "refusal"]) byId(id).hidden = true;
  byId("main").value = "";
  for (const button of sampleButtons) {
    button.setAttribute("aria-pressed", button.value === chosen.sample);
  }
}

function listFiles() {
  byId("model-list").replaceChildren(...chosen.model.map((file) => element("li", file.name)));
  byId("parameters-list").replaceChildren(...chosen.parameters.map(removableItem));
}

function removableItem(file) {
  const remove = Object.assign(element("button", "Remove"), { type: "button" });
  remove.setAttribute("aria-label", `Remove ${file.name}`);
  remove.addEventListener("click", () => {
    chosen.parameters = chosen.parameters.filter((other) => other !== file);
    byId("parameters-files").focus();
    listFiles();
    changed();
  });
  const item = element("li", file.name);
  item.append(remove);
  return item;
}

// A browser will not send a file again once it has changed on disk.
async function copyOf(file) {
  return new File([await file.arrayBuffer()], file.name);
}

async function take(kind, given) {
  if (!given.length) return;
  let files;
  try {
    files = await Promise.all(given.map(copyOf));
  } catch {
    const message = "What you chose cannot be read, and is not used.";
    showErrors([ownError(message, "For a folder, choose its files or a zip.")]);
    return;
  }
  if (kind === "model") {
    if (chosen.sample) byId("threshold").value = "";
    Object.assign(chosen, { sample: "", model: files });
    startOver();
  } else {
    const names = new Set(files.map((file) => file.name));
    const kept = chosen.parameters.filter((old) => !names.has(old.name));
    chosen.parameters = [...kept, ...files];
  }
  listFiles();
  changed();
}

// ---- Downloads

function attachmentName(response) {
  const header = response.headers.get("Content-Disposition");
  const exact = /filename\*=UTF-8''(.*)/.exec(header);
  if (exact) return decodeURIComponent(exact[1]);
  return /filename="(.*?)"/.exec(header)[1];
}

async function download(job) {
  const asked = changes;
  try {
    const response = await request(job);
    if (!response.ok) return showErrors((await response.json()).diagnostics);
    const link = element("a");
    link.download = attachmentName(response);
    link.href = URL.createObjectURL(await response.blob());
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
    if (asked === changes) showErrors([]);
  } catch {
    showErrors(noAnswer().diagnostics);
  }
}

// ---- Events

document.body.classList.add("scripted");
for (const kind of FILE_KINDS) {
  const zone = byId(`${kind}-zone`);
  byId(`${kind}-files`).addEventListener("change", ({ target }) => {
    take(kind, [...target.files]);
    target.value = ""; // so that the same file can be chosen again
  });
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, () => zone.classList.toggle("over", type === "dragover"));
  }
}
// A file that misses the zones would otherwise replace the page, and the edits would be lost.
for (const type of ["dragover", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    if (type !== "drop") return;
    const missedZones = !event.target.closest(".zone");
    if (missedZones && rows.size) return;
    const kind = event.target.closest("#parameters-zone") ? "parameters" : "model";
    take(kind, [...event.dataTransfer.files]);
  });
}
for (const button of sampleButtons) {
  button.type = "button"; // or Enter in an option would choose the first sample
  button.addEventListener("click", () => {
    Object.assign(chosen, { sample: button.value, model: [], parameters: [] });
    byId("threshold").value = button.dataset.threshold;
    startOver();
    listFiles();
    changed();
  });
}
for (const button of downloadButtons) {
  button.addEventListener("click", () => download(button.dataset.job));
}
form.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("input", ({ target }) => {
  if (target.type === "text") changed(PAUSE);
});
document.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.type === "text") changed();
});

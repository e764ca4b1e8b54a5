// Goes through the sheet a row at a time. `gateway/console/transcribe.py` has the routes.
import { Player } from "./player.js";
import { byId, element } from "./view.js";

const ROWS_AROUND = 100;
const text = byId("text");
const player = new Player(byId("wave"), byId("play"));

let rows = [];
let current = 0;
let isSaving = false;

async function ask(name, path, options) {
  const url = new URL(`transcribe/${name}`, location.href);
  const key = new URLSearchParams(location.search).get("api_key");
  if (key) url.searchParams.set("api_key", key);
  if (path) url.searchParams.set("path", path);
  const response = await fetch(url, options).catch(() => {
    throw new Error("The gateway cannot be reached.");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  throw new Error(error);
}

function showFault(message) {
  Object.assign(byId("fault"), { textContent: message, hidden: !message });
}

function showList() {
  const done = rows.filter((row) => row.text).length;
  byId("count").textContent = `${done} of ${rows.length} done`;
  byId("progress").value = done / Math.max(rows.length, 1);
  byId("finished").hidden = done < rows.length;
  const first = Math.max(current - ROWS_AROUND, 0);
  byId("rows").replaceChildren(...rows.slice(first, current + ROWS_AROUND).map((row, offset) => {
    const item = element("li", "", row.text ? "done" : "");
    item.append(element("small", first + offset + 1), element("span", row.text || row.heard));
    item.ariaCurrent = first + offset === current;
    item.onclick = () => saveAndShow(() => first + offset);
    return item;
  }));
  byId("rows").children[current - first]?.scrollIntoView({ block: "nearest" });
}

async function show(number, plays) {
  const row = rows[(current = number)];
  showList();
  byId("place").textContent = `Recording ${number + 1}`;
  byId("state").textContent = row.state;
  byId("set").textContent = row.set;
  byId("heard").textContent = row.heard;
  byId("hint").hidden = !row.heard;
  byId("length").textContent = "";
  text.value = row.text;
  text.focus();
  player.load(null);
  try {
    const buffer = await player.decode(await (await ask("audio", row.path)).arrayBuffer());
    if (row !== rows[current]) return;
    byId("length").textContent = `${buffer.duration.toFixed(1)} s`;
    player.load(buffer);
    if (plays) player.play();
  } catch (error) {
    if (row === rows[current]) showFault(error.message);
  }
}

// A row that could not be saved stays on the page, with what was typed.
async function saveAndShow(choose) {
  if (isSaving) return;
  const row = rows[current];
  isSaving = text.readOnly = true;
  try {
    if (text.value !== row.text) {
      const saved = await ask("text", row.path, { method: "PUT", body: text.value });
      row.text = (await saved.json()).text;
    }
    showFault("");
    const next = choose();
    show(next, next !== current);
  } catch (error) {
    showFault(`Not saved. ${error.message}`);
  }
  isSaving = text.readOnly = false;
}

function nextWaiting() {
  const later = rows.findIndex((row, number) => number > current && !row.text);
  const any = rows.findIndex((row) => !row.text);
  return [later, any, current].find((number) => number >= 0);
}

function mark(note) {
  if (isSaving) return;
  text.value = note;
  saveAndShow(nextWaiting);
}

function takeHint() {
  text.value = rows[current].heard;
  text.focus();
}

function action({ key, code, altKey, isComposing, target }) {
  if (isComposing || !rows.length) return undefined;
  if (altKey) return { KeyN: byId("noise").onclick, KeyL: byId("skip").onclick }[code];
  if (key === "ArrowRight" && target === text && !text.value) return takeHint;
  return {
    Escape: () => player.play(),
    ArrowUp: () => saveAndShow(() => Math.max(current - 1, 0)),
    ArrowDown: () => saveAndShow(() => Math.min(current + 1, rows.length - 1)),
  }[key];
}

byId("heard").onclick = takeHint;
byId("noise").onclick = () => mark("[noise]");
byId("skip").onclick = () => mark("[skip]");
byId("editor").onsubmit = (event) => {
  event.preventDefault();
  saveAndShow(nextWaiting);
};
document.onkeydown = (event) => {
  const act = action(event);
  if (act) event.preventDefault();
  act?.();
};
window.onbeforeunload = (event) => {
  if (rows.length && text.value !== rows[current].text) event.preventDefault();
};

try {
  rows = await (await ask("rows")).json();
  byId("editor").hidden = !rows.length;
  if (rows.length) show(Math.max(rows.findIndex((row) => !row.text), 0), false);
} catch (error) {
  showFault(error.message);
}

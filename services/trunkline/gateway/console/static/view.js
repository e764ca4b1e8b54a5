// Puts results on the page. Everything goes in as text, never as markup.
export const byId = (id) => document.getElementById(id);

const SHOWN_HYPOTHESES = 5;
const SERVICES = ["features", "acoustic", "lm", "compound", "rerank", "dialog"];
let shownSlots = {};

export function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const asText = (value) => (typeof value === "string" ? value : JSON.stringify(value));

function bar(label, figure, share) {
  const item = element("li", "");
  item.append(element("span", label), element("span", figure));
  item.style.setProperty("--share", share);
  return item;
}

function showPairs(list, pairs, isChanged = () => false) {
  const sorted = Object.entries(pairs).sort(([one], [other]) => one.localeCompare(other));
  list.replaceChildren(...sorted.flatMap(([name, value]) => [
    element("dt", name),
    element("dd", asText(value), isChanged(name) ? "changed" : ""),
  ]));
}

export function say(kind, text, detail = "") {
  const transcript = byId("transcript");
  const bubble = transcript.appendChild(element("div", text, kind));
  if (detail) bubble.append(element("small", detail));
  transcript.scrollTop = transcript.scrollHeight;
}

export function showActivity(text) {
  byId("activity").textContent = text;
}

export function clear() {
  const ids = ["transcript", "activity", "slots", "state", "best", "verdict", "tree", "meaning", "times"];
  ids.forEach((id) => byId(id).replaceChildren());
  shownSlots = {};
}

export function showTurn({ prompt, state, slots = {}, ending }) {
  say("app", prompt);
  byId("state").textContent = state;
  showPairs(byId("slots"), slots, (name) => asText(slots[name]) !== asText(shownSlots[name]));
  shownSlots = slots;
  if (ending === "ENDING_TRANSFER") say("note", "The call is put through to a person.");
}

// `given` is how the answer was sent, if it was not spoken or keyed: its `way`, and any `text`.
export function showResult({ result, cause, mode, keys, error, withheld }, given = {}) {
  if (error) return say("error", error);
  const { status, alternatives, needs_confirmation: isDoubtful } = result;
  const [best] = alternatives;
  const isMatch = status === "STATUS_MATCH";
  const verdict = cause.replace("COMPLETION_CAUSE_", "").replaceAll("_", " ").toLowerCase();
  const way = given.way ?? (mode === "INPUT_MODE_DTMF" ? "keyed" : "spoken");
  const unheard = status === "STATUS_NO_INPUT" ? "(silence)" : "(not understood)";
  const words = given.text || keys || (isMatch ? best?.text : unheard);
  const judged = isMatch ? best && `confidence ${best.confidence.toFixed(2)}` : verdict;
  const detail = [way, withheld ? "sensitive" : judged].join(" · ");
  say(isMatch ? "caller" : "caller rejected", withheld ? "••••" : words, detail);

  byId("verdict").textContent = isDoubtful ? "needs confirming" : verdict;
  byId("verdict").classList.toggle("rejected", !isMatch || isDoubtful);
  byId("best").replaceChildren(...alternatives.slice(0, SHOWN_HYPOTHESES).map(
    ({ text, confidence }) => bar(text, confidence.toFixed(2), confidence),
  ));
  byId("tree").textContent = best?.tree ?? "";
  const meaning = best?.interpretation ?? {};
  const isRecord = typeof meaning === "object" && !Array.isArray(meaning);
  showPairs(byId("meaning"), isRecord ? meaning : { value: meaning });
}

export function showTimes(milliseconds) {
  const longest = Math.max(...Object.values(milliseconds), 0.1);
  byId("times").replaceChildren(...SERVICES.filter((name) => name in milliseconds).map(
    (name) => bar(name, `${milliseconds[name].toFixed(1)} ms`, milliseconds[name] / longest),
  ));
}

// Connects the controls to the gateway. `gateway/console/session.py` describes the messages.
import { Sound } from "./audio.js";
import * as view from "./view.js";

const { byId } = view;
const MAX_FILE_BYTES = 16 * 2 ** 20;
const MICROPHONE = 0, FILE = 1;
const setup = byId("setup");

let sound;
let call = null;

function route(name) {
  const url = new URL(`console/${name}`, location.href);
  const key = new URLSearchParams(location.search).get("api_key");
  if (key) url.searchParams.set("api_key", key);
  return url;
}

const isGrammar = () => setup.elements.mode.value === "grammar";
const isListening = () => byId("microphone").ariaPressed === "true";
const speaker = () => (sound ??= new Sound());

class Call {
  #socket;
  #waiting = [];
  // How each typed or uploaded answer was sent, until its result comes.
  #given = [];
  #isKeying = false;

  constructor(subject) {
    const url = route("talk");
    url.protocol = url.protocol.replace("http", "ws");
    this.#socket = Object.assign(new WebSocket(url), { binaryType: "arraybuffer" });
    this.#socket.onopen = () => this.#waiting.splice(0).forEach((each) => this.#socket.send(each));
    this.#socket.onmessage = ({ data }) => {
      if (typeof data === "string") this.#receive(JSON.parse(data));
      else this.#play(data);
    };
    this.#socket.onclose = ({ wasClean }) => {
      if (!wasClean) view.say("error", "The gateway cannot be reached, or refused the call.");
      endCall();
    };
    const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
    this.#send(JSON.stringify({ ...subject, rate: speaker().rate, time_zone: zone }));
  }

  hangUp() {
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
  }

  type(text) {
    this.#given.push({ way: "typed", text });
    this.#send(JSON.stringify({ text }));
  }

  press(keys) {
    view.showActivity((this.#isKeying ? byId("activity").textContent : "") + "•");
    this.#isKeying = true;
    this.#send(JSON.stringify({ keys }));
  }

  upload(bytes) {
    this.#given.push({ way: "uploaded" });
    this.sendAudio(FILE, bytes);
  }

  sendAudio(kind, bytes) {
    const message = new Uint8Array(1 + bytes.byteLength);
    message[0] = kind;
    message.set(new Uint8Array(bytes), 1);
    this.#send(message);
  }

  #send(message) {
    if (this.#socket.readyState === WebSocket.CONNECTING) this.#waiting.push(message);
    else if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(message);
  }

  #play(bytes) {
    if (!this.#isKeying) view.showActivity("");
    speaker().play(bytes);
  }

  #receive({ turn, stop_prompt, start_of_input, final_result, milliseconds, error, is_whole }) {
    if (stop_prompt) speaker().stopPlaying();
    if (start_of_input?.mode === "INPUT_MODE_SPEECH") view.showActivity("Listening…");
    if (milliseconds) view.showTimes(milliseconds);
    if (error) {
      this.#given.shift();
      view.say("error", error);
    }
    if (final_result) {
      this.#isKeying = false;
      view.showActivity("");
      view.showResult(final_result, is_whole ? this.#given.shift() : undefined);
    }
    if (turn) {
      view.showTurn(turn);
      byId("text").type = turn.sensitive ? "password" : "text";
    }
  }
}

function showState() {
  const button = byId("call");
  button.textContent = isGrammar() ? "Load the grammar" : call ? "Hang up" : "Start a call";
  button.classList.toggle("ends", !isGrammar());
  document.body.classList.toggle("live", Boolean(call));
  const subject = isGrammar() ? "Trying the grammar" : `On a call with ${byId("app").value}`;
  byId("status").textContent = call ? subject : "Ready";
  byId("app-field").hidden = byId("slots-card").hidden = isGrammar();
  byId("grammar-field").hidden = !isGrammar();
}

function startCall() {
  call?.hangUp();
  speaker().stopPlaying();
  view.clear();
  call = new Call(isGrammar() ? { grammar: byId("grammar").value } : { app: byId("app").value });
  showState();
  return call;
}

function endCall() {
  if (call && !isGrammar()) view.say("note", "The call has ended.");
  call?.hangUp();
  call = null;
  stopMicrophone();
  view.showActivity("");
  if (byId("text").type === "password") Object.assign(byId("text"), { value: "", type: "text" });
  showState();
}

function hangUp() {
  sound?.stopPlaying();
  endCall();
}

const currentCall = () => call ?? startCall();

function stopMicrophone() {
  sound?.stopListening();
  byId("microphone").ariaPressed = "false";
}

async function startMicrophone() {
  const button = byId("microphone");
  try {
    await speaker().listen((block) => {
      call?.sendAudio(MICROPHONE, block.buffer);
      const peak = block.reduce((most, sample) => Math.max(most, sample), 0);
      button.style.setProperty("--level", Math.sqrt(peak / 32768).toFixed(2));
    });
  } catch (error) {
    return view.say("error", `The microphone cannot be used: ${error.message}`);
  }
  currentCall();
  button.ariaPressed = "true";
}

async function uploadFile() {
  const [file] = byId("file").files;
  if (file?.size > MAX_FILE_BYTES) view.say("error", `${file.name} is larger than the limit of 16 MiB.`);
  else if (file) currentCall().upload(await file.arrayBuffer());
  byId("file").value = "";
}

async function listApplications() {
  const reply = await fetch(route("applications"));
  const { names, default: chosen, error } = await reply.json();
  if (error) throw new Error(error);
  byId("app").replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
}

setup.onsubmit = (event) => {
  event.preventDefault();
  if (call && !isGrammar()) return hangUp();
  startCall();
  byId("text").focus();
};
setup.onchange = hangUp;
byId("composer").onsubmit = (event) => {
  event.preventDefault();
  const text = byId("text").value;
  if (call || text) currentCall().type(text);
  byId("text").value = "";
};
byId("keypad").onclick = ({ target }) => {
  const key = target.closest("button")?.value;
  if (key) currentCall().press(key);
};
byId("keypad").onkeydown = ({ key, ctrlKey, metaKey }) => {
  if (/^[0-9*#]$/.test(key) && !ctrlKey && !metaKey) currentCall().press(key);
};
byId("microphone").onclick = () => (isListening() ? stopMicrophone() : startMicrophone());
byId("upload").onclick = () => byId("file").click();
byId("file").onchange = uploadFile;

showState();
listApplications().catch((error) => view.say("error", `The applications cannot be listed: ${error.message}`));

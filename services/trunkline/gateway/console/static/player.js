// Plays one recording, and draws its waveform with the part that has been played.
const BAR_PIXELS = 4;

export class Player {
  #context = new AudioContext();
  #canvas;
  #button;
  #buffer = null;
  #source = null;
  #startedAt = 0;

  constructor(canvas, button) {
    [this.#canvas, this.#button] = [canvas, button];
    button.onclick = () => (this.#source ? this.stop() : this.play());
    canvas.onclick = ({ offsetX }) => this.play(offsetX / canvas.clientWidth);
    new ResizeObserver(() => this.#draw()).observe(canvas);
  }

  decode(bytes) {
    return this.#context.decodeAudioData(bytes);
  }

  load(buffer) {
    this.#buffer = buffer;
    this.stop();
  }

  play(share = 0) {
    this.stop();
    if (!this.#buffer) return;
    const offset = share * this.#buffer.duration;
    this.#context.resume();
    this.#source = new AudioBufferSourceNode(this.#context, { buffer: this.#buffer });
    this.#source.connect(this.#context.destination);
    this.#source.onended = () => this.stop();
    this.#source.start(0, offset);
    this.#startedAt = this.#context.currentTime - offset;
    this.#follow(this.#source);
  }

  stop() {
    if (this.#source) Object.assign(this.#source, { onended: null }).stop();
    this.#source = null;
    this.#draw();
  }

  #follow(source) {
    if (source !== this.#source) return;
    this.#draw();
    requestAnimationFrame(() => this.#follow(source));
  }

  #draw() {
    const canvas = this.#canvas, pen = canvas.getContext("2d");
    const { clientWidth: width, clientHeight: height } = canvas;
    this.#button.ariaPressed = Boolean(this.#source);
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    if (!this.#buffer) return;
    const peaks = new Float32Array(Math.floor(width / BAR_PIXELS));
    const samples = this.#buffer.getChannelData(0);
    for (let at = 0; at < samples.length; at += 4) {
      const bar = Math.floor((at * peaks.length) / samples.length);
      peaks[bar] = Math.max(peaks[bar], Math.abs(samples[at]));
    }
    const top = Math.max(0.01, ...peaks);
    const played = this.#source ? (this.#context.currentTime - this.#startedAt) / this.#buffer.duration : 1;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.fillStyle = getComputedStyle(canvas).color;
    peaks.forEach((peak, bar) => {
      const size = Math.max((peak / top) * height, 2);
      pen.globalAlpha = bar / peaks.length <= played ? 1 : 0.3;
      pen.fillRect(bar * BAR_PIXELS, (height - size) / 2, BAR_PIXELS - 1.5, size);
    });
  }
}

// The microphone and the loudspeaker, as 16-bit PCM at the browser's own rate.
export class Sound {
  #context = new AudioContext();
  #queued = new Set();
  #end = 0;
  #capture;
  #stream;
  #source;

  get rate() {
    return Math.round(this.#context.sampleRate);
  }

  play(bytes) {
    const pcm = new Int16Array(bytes);
    const buffer = new AudioBuffer({ length: pcm.length, sampleRate: this.#context.sampleRate });
    buffer.copyToChannel(Float32Array.from(pcm, (sample) => sample / 32768), 0);
    const source = new AudioBufferSourceNode(this.#context, { buffer });
    source.connect(this.#context.destination);
    source.onended = () => this.#queued.delete(source);
    this.#queued.add(source);
    this.#end = Math.max(this.#end, this.#context.currentTime + 0.02);
    source.start(this.#end);
    this.#end += buffer.duration;
  }

  stopPlaying() {
    this.#queued.forEach((source) => source.stop());
    this.#end = 0;
  }

  async listen(onBlock) {
    if (!navigator.mediaDevices) {
      throw new Error("the browser allows it only on localhost or over HTTPS.");
    }
    if (!this.#capture) {
      await this.#context.audioWorklet.addModule(new URL("capture.js", import.meta.url));
      this.#capture = new AudioWorkletNode(this.#context, "capture", { numberOfOutputs: 0 });
    }
    const audio = { channelCount: 1, echoCancellation: true, noiseSuppression: false };
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    this.stopListening();
    this.#stream = stream;
    this.#capture.port.onmessage = ({ data }) => onBlock(data);
    this.#source = this.#context.createMediaStreamSource(stream);
    this.#source.connect(this.#capture);
  }

  stopListening() {
    this.#source?.disconnect();
    this.#stream?.getTracks().forEach((track) => track.stop());
  }
}

"""The dev sets streamed in 20 ms chunks with line noise around them, beside the same as files."""

import contextlib
import json
from collections import defaultdict

import numpy as np

from benchmarks import common
from benchmarks.accuracy import headline
from testkit.data import DATA
from testkit.peers import Asterisk, websocket
from testkit.processes import Server
from testkit.sounds import as_file, chunks
from trunkline.audio.files import encode_pcm16, read_audio_file
from trunkline.audio.signal import Signal
from trunkline.corpus.manifest import Entry
from trunkline.evaluation.alignment import error_count
from trunkline.evaluation.metrics import Rate
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD
from trunkline_client import Client

BEFORE_SECONDS, AFTER_SECONDS, LINE_NOISE = 1.0, 2.5, 10 ** (-60 / 20)


def on_a_line(entry: Entry) -> Signal:
    signal = read_audio_file(entry.path)
    rng, rate = np.random.default_rng(len(signal.samples)), signal.rate_hz
    before, after = (
        rng.normal(0, LINE_NOISE, int(s * rate)) for s in (BEFORE_SECONDS, AFTER_SECONDS)
    )
    return Signal(np.concatenate([before, signal.samples, after]).astype(np.float32), rate)


def phone_number_over_vosk(server: Server, entry: Entry) -> str:
    """The digits of the first result, as a dialplan would take it. Empty if that is rejected."""
    audio = encode_pcm16(on_a_line(entry).at_rate(8000).samples)
    with websocket(server, "/vosk?grammar=builtin:phone&partials=false") as socket:
        for message in [*chunks(audio, 3200), '{"eof": 1}']:
            socket.send(message)
            if "text" in (reply := json.loads(socket.recv(60))):
                break
    return reply.get("interpretation") or ""


def digit_error(server: Server, client: Client) -> Rate:
    entries = common.entries("phone-number")
    said = [client.parse(entry.text, "builtin:digits").interpretation for entry in entries]
    heard = [phone_number_over_vosk(server, entry) for entry in entries]
    return Rate(sum(map(error_count, said, heard)), sum(map(len, said)))


def main() -> None:
    rows, cut_short = [], 0
    totals = defaultdict(float)
    flags = (
        "--http-port=0",
        "--audiosocket-port=0",
        "--grammar-dir",
        DATA / "speech/grammars",
    )
    with Server(*flags) as server, Client(server.address) as client:

        @contextlib.contextmanager
        def counted(way: str):
            start = common.cpu_seconds(server)
            yield
            totals[way] += common.cpu_seconds(server) - start

        for name in common.SETS:
            entries, grammar = common.entries(name), common.grammar(name)
            files = [
                common.outcome(e, client.recognize(e.path, grammar, threshold=0)) for e in entries
            ]
            streamed = []
            for number, entry in enumerate(entries):
                signal = on_a_line(entry)
                pcm = encode_pcm16(signal.samples)
                live = {"encoding": "pcm16", "sample_rate": signal.rate_hz, "threshold": 0}
                is_timed = number % 5 == 0
                with counted("gRPC, 20 ms") if is_timed else contextlib.nullcontext():
                    *_, final = client.stream(chunks(pcm, signal.rate_hz // 25), grammar, **live)
                streamed.append(common.outcome(entry, final.result))
                if name == "phone-number":
                    last = client.recognize(entry.path, grammar, threshold=0).words[-1]
                    cut_short += final.offset < BEFORE_SECONDS + last.end
                if is_timed:
                    with counted("files"):
                        client.recognize(
                            as_file(signal.samples, signal.rate_hz), grammar, threshold=0
                        )
                    with counted("gRPC, 200 ms"):
                        list(client.stream(chunks(pcm, signal.rate_hz * 2 // 5), grammar, **live))
                    query = f"grammar={common.SETS[name]}&threshold=0"
                    with counted("AudioSocket, 20 ms"), Asterisk(server, query) as call:
                        call.speak(encode_pcm16(signal.at_rate(8000).samples))
                        call.until_hang_up()
            measure, from_files = headline(name, files, DEFAULT_THRESHOLD)
            rows.append(
                [f"`{name}`", measure, from_files, headline(name, streamed, DEFAULT_THRESHOLD)[1]]
            )
        over_vosk = digit_error(server, client)
    common.print_table(["Set", "Measure", "Files", "Streamed"], rows)
    print(f"\nPhone numbers cut short: {cut_short}")
    print(f"Their digit error over /vosk with builtin:phone, rejections counted: {over_vosk}")
    base = totals.pop("files")
    ratios = [[way, f"{cpu / base:.2f}"] for way, cpu in totals.items()]
    common.print_table(["Every fifth call, over", "Server CPU, to the same audio as files"], ratios)


if __name__ == "__main__":
    main()

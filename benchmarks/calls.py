"""Calls in real time: latency, the cost of silence, leaks, and tones heard in speech."""

import logging
import queue
import signal
import socket
import struct
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks import common
from benchmarks.streaming import on_a_line
from testkit.peers import Asterisk, frame, twilio_start, websocket
from testkit.processes import Server
from testkit.sounds import chunks, keys_in, pcm
from trunkline.audio.files import encode_pcm16, read_audio_file
from trunkline_client import Client, Keys

PACKET_SECONDS = 0.02
# The server, made to log how many asyncio tasks it holds when it gets SIGUSR1.
COUNTING_SERVER = """
import asyncio, signal, sys
from trunkline.cli.main import run
signal.signal(signal.SIGUSR1, lambda *_: print("tasks", len(asyncio.all_tasks()), file=sys.stderr))
run()
"""


def paced(packets: list[bytes], sent: list[float]):
    start = time.perf_counter()
    for number, packet in enumerate(packets, 1):
        time.sleep(max(start + number * PACKET_SECONDS - time.perf_counter(), 0))
        sent.append(time.perf_counter())
        yield packet


def latency(client: Client) -> None:
    """From sending the packet in which the timer runs out, to holding the result."""
    delays = []
    for name, count in (("yes-no", 15), ("digit", 15), ("phone-number", 10)):
        entries = [entry for entry in common.entries(name) if entry.text]
        for entry in entries[:: len(entries) // count][:count]:
            sent: list[float] = []
            packets = chunks(encode_pcm16(on_a_line(entry).samples[4000:]))
            for event in client.stream(
                paced(packets, sent), common.grammar(name), encoding="pcm16", threshold=0
            ):
                last, arrived = event, time.perf_counter()
            if last.result.match and last.offset - last.result.words[-1].end < 1:
                delays.append(
                    1000 * (arrived - sent[int(np.ceil(last.offset / PACKET_SECONDS - 1e-6)) - 1])
                )
    print(f"\nAfter the speech-complete timer, over {len(delays)} calls: ", end="")
    print(f"median {np.median(delays):.1f} ms, p95 {np.percentile(delays, 95):.1f} ms")


def silence(server: Server, calls: int, seconds: int = 20) -> None:
    lines = [Asterisk(server, "no_input_timeout_ms=0") for _ in range(calls)]
    time.sleep(0.5)
    start = common.cpu_seconds(server)
    for packet in paced(chunks(pcm(seconds)), []):
        for line in lines:
            line.socket.sendall(frame(0x10, packet))
    share = (common.cpu_seconds(server) - start) / seconds / calls
    print(f"A silent AudioSocket call, with {calls} at once: {share:.2%} of a core")
    for line in lines:
        line.__exit__()


def one_call(number: int, server: Server, client: Client) -> None:
    """Each protocol in turn. One in 20 has speech, and every third is dropped abruptly."""
    is_dropped = number % 3 == 0
    audio = pcm(0.2, "yes", 0.7) if number % 80 < 4 else pcm(0.2)
    if number % 4 == 0:
        with Asterisk(server) as call:
            call.speak(audio)
            if is_dropped:
                call.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            else:
                call.socket.sendall(frame(0x03, b"1"))
                call.until_hang_up()
    elif number % 4 == 1:
        inputs = queue.SimpleQueue()
        for item in (audio, Keys("1")):
            inputs.put(item)
        events = client.stream(
            iter(inputs.get, None), "builtin:boolean", encoding="pcm16", utterances="many"
        )
        next(events)
        if is_dropped:
            events.close()
        inputs.put(None)
        list(events)
    else:
        is_vosk = number % 4 == 2
        with websocket(server, "/vosk" if is_vosk else "/twilio") as peer:
            for message in [audio] if is_vosk else twilio_start(f"CA{number}"):
                peer.send(message)
            if is_dropped:
                peer.socket.shutdown(socket.SHUT_RDWR)
            else:
                peer.send('{"eof": 1}' if is_vosk else '{"event": "stop"}')
                list(peer)


def leaks(server: Server, client: Client, total: int) -> None:
    process, rows = Path(f"/proc/{server.process.pid}"), []
    with ThreadPoolExecutor(2) as pool:
        for done in range(total // 5, total + 1, total // 5):
            list(
                pool.map(
                    lambda number: one_call(number, server, client), range(done - total // 5, done)
                )
            )
            time.sleep(1)
            server.process.send_signal(signal.SIGUSR1)
            time.sleep(0.2)
            tasks = server.log().rpartition("tasks ")[2].split()[0]
            counts = (len(list((process / kind).iterdir())) for kind in ("fd", "task"))
            rows.append([f"{done:,}", *counts, tasks, common.megabytes(server)])
    common.print_table(["Calls", "Descriptors", "Threads", "Tasks", "MB"], rows)


def talk_off() -> None:
    recordings = (
        read_audio_file(e.path).at_rate(8000) for name in common.SETS for e in common.entries(name)
    )
    found = [(len(keys_in(recording.samples)), recording.seconds) for recording in recordings]
    print(
        f"\nKeys heard in {sum(s for _, s in found) / 60:.0f} minutes of dev speech: "
        f"{sum(n for n, _ in found)}"
    )


if __name__ == "__main__":
    logging.getLogger("websockets").setLevel(logging.CRITICAL)  # It objects to being cut off.
    flags = "--http-port=0", "--audiosocket-port=0", "--grammar=builtin:boolean"
    with Server(*flags, command=(sys.executable, "-c", COUNTING_SERVER)) as running:
        with Client(running.address) as connected:
            latency(connected)
            silence(running, 1)
            silence(running, 20)
            leaks(running, connected, int(sys.argv[1]) if sys.argv[1:] else 10_000)
        assert "Traceback" not in running.log(), running.log()
    talk_off()

"""Start-up time, memory, and how both grow with the audio's length, beside PocketSphinx."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from benchmarks import common
from benchmarks.baselines.sphinx.chosen import SETTINGS
from benchmarks.baselines.sphinx.grammars import GrammarDecoder
from testkit.data import DATA
from testkit.processes import COMMAND, Server
from trunkline.audio.files import read_audio_file
from trunkline_client import Client

_PEER_COMMAND = (
    "import pathlib, sys; from benchmarks.baselines.sphinx import chosen, grammars; "
    "peer = grammars.GrammarDecoder(pathlib.Path(sys.argv[1]), chosen.SETTINGS['an4']); "
    "peer.recognize(open(sys.argv[2], 'rb').read())"
)


def best_seconds(command: list[object]) -> float:
    times = []
    for _ in range(4):
        start = time.perf_counter()
        subprocess.run(list(map(str, command)), check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times[1:])


def one_file() -> None:
    grammar, audio = common.grammar_path("an4"), DATA / "speech/formats/ulaw8k.wav"
    ours = best_seconds([*COMMAND, "recognize", "--grammar", grammar, audio])
    theirs = best_seconds([sys.executable, "-c", _PEER_COMMAND, grammar, audio])
    print(
        f"\nOne short file from the command line: {ours:.2f} s, {ours / theirs:.1f} x PocketSphinx"
    )


def growth(folder: Path) -> None:
    """One server for all lengths, shortest first, so that its peak memory belongs to the latest."""
    speech = np.concatenate([read_audio_file(e.path).samples for e in common.entries("an4")[:40]])
    peer = GrammarDecoder(common.grammar_path("an4"), SETTINGS["an4"])
    grammar, rows = common.grammar("an4"), []
    with Server() as server, Client(server.address) as client:
        for seconds in (6, 15, 30, 60):
            soundfile.write(folder / "long.wav", speech[: seconds * 8000], 8000)
            start = common.cpu_seconds(server)
            for _ in range(5):
                client.recognize(folder / "long.wav", grammar)
            cpu = (common.cpu_seconds(server) - start) / 5
            start = time.process_time()
            peer.recognize((folder / "long.wav").read_bytes())
            ratio = cpu / (time.process_time() - start)
            rows.append(
                [
                    f"{seconds} s",
                    f"{cpu:.3f}",
                    f"{cpu / seconds:.4f}",
                    f"{ratio:.2f}",
                    common.megabytes(server, "VmHWM"),
                ]
            )
        common.print_table(
            ["Audio", "CPU s", "Per audio s", "Ratio to PocketSphinx", "Peak MB"], rows
        )
        for name in common.SETS:
            for entry in common.entries(name)[:20]:
                client.recognize(entry.path, common.grammar(name))
        print(
            f"\nPeak memory of `trunkline serve` after every set's grammar: "
            f"{common.megabytes(server, 'VmHWM')} MB"
        )


if __name__ == "__main__":
    one_file()
    with tempfile.TemporaryDirectory() as scratch:
        growth(Path(scratch))

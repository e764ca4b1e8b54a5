"""A log whose disk fails. `test_telemetry.py` has what it holds."""

import random
import subprocess
import sys

from testkit.grammars import YES_NO
from testkit.sounds import pcm
from trunkline.calls.sinks import utterance_log
from trunkline.corpus.manifest import read_manifest
from trunkline.runtime.files import table
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services


def test_a_full_disk_ends_no_call_and_logging_resumes(tmp_path, monkeypatch, caplog):
    def call(word):
        client, log = LocalClient(services), utterance_log.UtteranceLog(tmp_path, 1)
        client.platform.events.sinks.append(log)
        *_, final = client.stream([pcm(0.3, word, 1)], YES_NO, encoding="pcm16")
        log.close()
        return final.result.text

    services = Services()
    with monkeypatch.context() as full:
        full.setattr(utterance_log, "MIN_FREE_BYTES", 2**70)
        assert call("no") == "no"
    assert "Utterances are not being logged: the disk has less than" in caplog.text
    assert call("yes") == "yes"
    [manifest] = tmp_path.glob("*/*/manifest.tsv")
    assert [entry.text for entry in read_manifest(manifest)] == ["yes"]


def test_a_row_that_the_disk_cuts_short_is_taken_back(tmp_path):
    script = """
import collections, pathlib, resource, sys
from trunkline.calls.sinks.utterance_log import _append
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
cells = collections.defaultdict(lambda: "a" * 20, version=1)
while True:
    _append(pathlib.Path(sys.argv[1]), cells)
"""
    path = tmp_path / "manifest.tsv"
    done = subprocess.run([sys.executable, "-Bc", script, path], capture_output=True, text=True)
    assert "the disk is full" in done.stderr
    assert path.read_text().endswith("a" * 20 + "\n")
    assert len(read_manifest(path)) == 3


def test_any_cells_read_back_as_written_and_are_no_formula():
    rng = random.Random(0)
    for _ in range(500):
        cells = ["".join(rng.choices('ab"=+-@ \t\n,é', k=rng.randrange(6))) for _ in range(3)]
        written = table.line(["x", *cells])
        [(_, read)] = table.rows(written, "log", "\t")
        assert read[1:] == [" ".join(cell.split()) for cell in cells]
        opened = (cell.removeprefix('"') for cell in written.split("\t"))
        assert not any(cell.startswith(("=", "+", "-", "@")) for cell in opened)

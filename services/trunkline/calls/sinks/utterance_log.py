"""Keeps callers' utterances, with what was active and what was heard, as manifests.

Each process has its own folder for each day, so that gateways can share a volume.
"""

import contextlib
import datetime
import hashlib
import io
import json
import logging
import queue
import re
import secrets
import shutil
import threading
import time
from collections.abc import AsyncIterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

import click
import soundfile
from google.protobuf import json_format

from trunkline.audio.signal import Signal
from trunkline.calls.events import CallEvent, Recognized, Sink
from trunkline.corpus import logged_grammar, manifest
from trunkline.recognition.config import Config
from trunkline.recognition.pauses import MAX_RATE_HZ
from trunkline.runtime.errors import InputError
from trunkline.runtime.files import table
from trunkline.runtime.files.bundle import write_files
from trunkline.runtime.settings import FOLDER, Decorator, setting
from trunkline.runtime.telemetry import metrics, tracing
from trunkline_client._proto.result_pb2 import Hypothesis, Result

MAX_SECONDS = 90
MAX_WAITING = 200
MIN_FREE_BYTES = 256 * 2**20
"""The disk may have other uses, so the log stops before it is full."""
_SWEEP_SECONDS, _WARN_SECONDS, _CLOSE_SECONDS = 3600.0, 60.0, 5.0
_WRITER = re.compile(r"gateway-[0-9a-f]{12}")
_COLUMNS = (
    *("version", "path", "text", "source", "speaker", "app", "state", "grammar"),
    *("status", "confidence", "interpretation", "time", "call_id"),
)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Utterance:
    audio: Signal
    config: Config
    result: Result
    call_id: str
    time: datetime.datetime


@dataclass(frozen=True)
class UtteranceLogSettings:
    utterance_log: Path | None
    utterance_log_days: int

    OPTIONS: ClassVar[Sequence[Decorator]] = (
        setting(
            "--utterance-log",
            type=FOLDER,
            metavar="DIR",
            help="Keep each utterance's audio, grammar and result here, for `trunkline adapt`.",
        ),
        setting(
            "--utterance-log-days",
            type=click.IntRange(1, 3650),
            default=30,
            show_default=True,
            metavar="N",
            help="Delete logged utterances after this long.",
        ),
    )

    def sink(self) -> contextlib.AbstractAsyncContextManager[Sink] | None:
        return _opened(self.utterance_log, self.utterance_log_days) if self.utterance_log else None


@contextlib.asynccontextmanager
async def _opened(folder: Path, days: int) -> AsyncIterator[Sink]:
    with contextlib.closing(UtteranceLog(folder, days)) as log:
        yield log


class UtteranceLog:
    """No call ever waits for it, or fails by it."""

    def __init__(self, folder: Path, days: int) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder}: cannot be written: {error.strerror}.") from None
        self._folder, self._days = folder, days
        self._name, self._count = f"gateway-{secrets.token_hex(6)}", 0
        self._waiting: queue.Queue[_Utterance | None] = queue.Queue(MAX_WAITING)
        self._written, self._dropped = map(metrics.logged_utterances.labels, ("written", "dropped"))
        self._warned_at = -_WARN_SECONDS
        self._thread = threading.Thread(target=self._run, name="utterance log", daemon=True)
        self._thread.start()

    def __call__(self, event: CallEvent) -> None:
        heard = event.heard if isinstance(event, Recognized) else None
        if heard and heard.config and heard.audio and not heard.final.error:
            self._add(heard.audio, heard.config, heard.final.result, call_id=tracing.ids()[0])

    def _add(self, audio: Signal, config: Config, result: Result, call_id: str) -> None:
        if audio.seconds > MAX_SECONDS:
            return
        now, audio = (
            datetime.datetime.now(datetime.UTC),
            audio.at_rate(min(audio.rate_hz, MAX_RATE_HZ)),
        )
        try:
            self._waiting.put_nowait(_Utterance(audio, config, result, call_id, now))
        except queue.Full:
            self._drop("the disk is too slow")

    def close(self) -> None:
        """Write what is waiting, unless the disk is stuck."""
        with contextlib.suppress(queue.Full):
            self._waiting.put(None, timeout=_CLOSE_SECONDS)
            self._thread.join(_CLOSE_SECONDS)

    def _run(self) -> None:
        sweep_at = 0.0
        while True:
            if time.monotonic() >= sweep_at:
                sweep_at = time.monotonic() + _SWEEP_SECONDS
                self._sweep()
            try:
                utterance = self._waiting.get(timeout=max(sweep_at - time.monotonic(), 0))
            except queue.Empty:
                continue
            if utterance is None:
                return
            try:
                self._write(utterance)
                self._written.inc()
            except (OSError, InputError) as error:
                self._drop(str(error).rstrip("."))

    def _sweep(self) -> None:
        """It deletes only what a gateway wrote."""
        today = datetime.datetime.now(datetime.UTC).date()
        oldest = (today - datetime.timedelta(self._days)).isoformat()
        try:
            for day in self._folder.glob("[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]"):
                if day.name < oldest and day.is_dir():
                    for writer in filter(lambda path: _WRITER.fullmatch(path.name), day.iterdir()):
                        shutil.rmtree(writer, ignore_errors=True)
                    if not any(day.iterdir()):
                        day.rmdir()
        except OSError as error:
            _log.warning("Old utterances cannot be deleted: %s", error)

    def _write(self, utterance: _Utterance) -> None:
        """The row comes last, so a manifest never lists a file that is not whole."""
        folder = self._folder / utterance.time.date().isoformat() / self._name
        folder.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(folder).free < MIN_FREE_BYTES:
            raise OSError(f"the disk has less than {MIN_FREE_BYTES // 2**20} MiB free")
        self._count += 1
        active = logged_grammar.active_part(utterance.config.asked)
        digest = hashlib.sha256(active.SerializeToString(deterministic=True)).hexdigest()
        path, grammar = f"{self._count:08}.flac", f"grammars/{digest[:24]}.json"
        files = {path: _flac(utterance.audio)}
        if not (folder / grammar).exists():
            files[grammar] = logged_grammar.to_bytes(active)
        write_files(folder, files)
        _append(
            folder / manifest.MANIFEST_FILE, _cells(utterance) | {"path": path, "grammar": grammar}
        )

    def _drop(self, cause: str) -> None:
        self._dropped.inc()
        if time.monotonic() - self._warned_at >= _WARN_SECONDS:
            self._warned_at = time.monotonic()
            _log.warning("Utterances are not being logged: %s.", cause)


def _flac(audio: Signal) -> bytes:
    file = io.BytesIO()
    soundfile.write(file, audio.samples.clip(-1, 1), audio.rate_hz, "PCM_16", format="FLAC")
    return file.getvalue()


def _cells(utterance: _Utterance) -> dict[str, object]:
    result, call_id = utterance.result, utterance.call_id
    best = result.alternatives[0] if result.alternatives else Hypothesis()
    meaning = json_format.MessageToDict(best.interpretation)
    return {
        "version": manifest.FORMAT_VERSION,
        "text": best.text,
        "source": manifest.AUTOMATIC,
        "speaker": "call-"
        + hashlib.sha256((call_id or secrets.token_hex()).encode()).hexdigest()[:12],
        "app": utterance.config.owner_name,
        "state": utterance.config.state,
        "status": Result.Status.Name(result.status).removeprefix("STATUS_").lower(),
        "confidence": f"{best.confidence:.3f}",
        "interpretation": json.dumps(meaning, ensure_ascii=False),
        "time": utterance.time.isoformat(timespec="seconds"),
        "call_id": call_id,
    }


def _append(path: Path, cells: Mapping[str, object]) -> None:
    """All of the row, or none of it."""
    with path.open("ab", buffering=0) as file:
        size = file.tell()
        rows = [_COLUMNS] * (not size) + [tuple(cells[name] for name in _COLUMNS)]
        data = "".join(map(table.line, rows)).encode(errors="replace")
        if file.write(data) < len(data):
            file.truncate(size)
            raise OSError("the disk is full")

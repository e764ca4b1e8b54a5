"""The recordings to adapt on: what each one is, and what the recognizer was listening for."""

import dataclasses
import functools
import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from tqdm import tqdm

from trunkline.application.catalog import Catalog
from trunkline.audio import files
from trunkline.corpus import logged_grammar, transcripts
from trunkline.corpus.manifest import MANIFEST_FILE, Entry, read_manifest
from trunkline.recognition.config import Config, read_config
from trunkline.runtime.errors import AudioError, GrammarLoadError, InputError
from trunkline.runtime.files.textfile import read_bytes
from trunkline.training.adaptation.durations import Durations
from trunkline.training.adaptation.steps import digest
from trunkline.training.gmm.examples import MAX_SECONDS
from trunkline_client._proto.config_pb2 import RecognitionConfig

_CACHED_TASKS = 32

Warn = Callable[[str], None]


@dataclass(frozen=True, slots=True)
class Recording:
    entry: Entry
    digest: str
    """Of the file, so that a copy under another name is known for the same recording."""
    seconds: float
    task: str
    """A digest of what was listened for."""

    @property
    def is_transcribed(self) -> bool:
        return bool(self.entry.text) and not self.entry.is_automatic

    @property
    def is_skipped(self) -> bool:
        return self.is_transcribed and transcripts.is_skipped(self.entry.text)

    @property
    def call(self) -> str:
        """With no speaker, a recording is taken for a call of its own."""
        return self.entry.speaker or self.digest

    def transcribed(self, row: Entry) -> "Recording":
        entry = dataclasses.replace(self.entry, text=row.text, place=row.place, is_automatic=False)
        return dataclasses.replace(self, entry=entry)


class Tasks:
    """Given grammars stand in for the logged ones. A given application picks out its own rows."""

    def __init__(self, given: RecognitionConfig, catalog: Catalog) -> None:
        self._given, self.catalog = given, catalog
        self._read = functools.lru_cache(_CACHED_TASKS)(self._read_uncached)

    def config(self, entry: Entry) -> Config:
        task = self._read(entry.grammar, entry.state)
        assert task
        return task[0]

    def digest(self, entry: Entry) -> str | None:
        """None for a row of another application."""
        task = self._read(entry.grammar, entry.state)
        return task and task[1]

    def _read_uncached(self, grammar: Path | None, state: str) -> tuple[Config, str] | None:
        given, asked = self._given, RecognitionConfig()
        if grammar and (given.application or not given.grammars):
            asked = logged_grammar.read(grammar)
            owner = (asked.application or asked.acoustic_model).lower()
            if given.application and owner != given.application:
                return None
            asked.ClearField("acoustic_model")
        if given.grammars or not grammar:
            asked.CopyFrom(given)
            asked.state = state if given.application else ""
        if not (asked.grammars or asked.application):
            raise InputError("has no logged grammar. Give a --grammar, or an --app.")
        try:
            config = dataclasses.replace(read_config(asked, self.catalog), owner=None)
        except GrammarLoadError:
            raise InputError(
                f'is from the application "{asked.application}". Give its folder with --app.'
            ) from None
        application = config.application
        trained = application.model.hash if application and application.is_trained else ""
        return config, digest(asked.SerializeToString(deterministic=True).hex(), trained)


def listed(sources: Sequence[Path], warn: Warn) -> Iterator[Entry]:
    """The rows of manifests, and of every manifest in a log's folder."""
    for source in sources:
        if not source.is_dir():
            yield from read_manifest(source)
            continue
        found = sorted(source.rglob(MANIFEST_FILE))
        if not found:
            raise InputError(
                f"{source}: holds no {MANIFEST_FILE}. Name a manifest, or the folder that "
                "`trunkline serve --utterance-log` writes."
            )
        for manifest in found:
            try:
                yield from read_manifest(manifest)
            except InputError as error:
                warn(str(error))


def read_recordings(
    entries: Iterable[Entry], tasks: Tasks, warn: Warn, durations: Durations | None = None
) -> dict[str, Recording]:
    """By digest. Of two rows for the same audio, one with a transcript wins."""
    found: dict[str, Recording] = {}
    for entry in tqdm(list(entries), "Reading", unit="file", mininterval=2, delay=2):
        try:
            recording = _recording(entry, tasks, durations)
        except InputError as error:
            warn(f"{entry.place}: {error}")
            continue
        if recording and not found.setdefault(recording.digest, recording).is_transcribed:
            found[recording.digest] = recording
    return found


def _recording(entry: Entry, tasks: Tasks, durations: Durations | None) -> Recording | None:
    task = tasks.digest(entry)
    if task is None:
        return None
    data = read_bytes(entry.path, files.MAX_BYTES)
    key = hashlib.sha256(data).hexdigest()[:20]
    try:
        seconds = durations.seconds(key, data) if durations else files.decode_file(data).seconds
    except AudioError as error:
        raise AudioError(f"{entry.path}: {error}") from None
    if seconds > MAX_SECONDS:
        raise AudioError(
            f"{entry.path}: is longer than the limit of {MAX_SECONDS} s. Split it into answers."
        )
    return Recording(entry, key, seconds, task)

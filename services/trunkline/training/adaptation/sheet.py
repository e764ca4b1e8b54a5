"""The recordings that a person has been asked to transcribe.

The sheet has its own copies of their audio and grammars, which outlive the log's retention.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

from trunkline.audio import files
from trunkline.corpus import logged_grammar, manifest, transcripts
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.bundle import write_files
from trunkline.runtime.files.textfile import read_bytes
from trunkline.training.adaptation.durations import Durations
from trunkline.training.adaptation.recordings import Recording, Tasks, Warn, read_recordings
from trunkline.training.adaptation.steps import digest


class Sheet:
    def __init__(
        self, work: Path, tasks: Tasks, warn: Warn, durations: Durations | None = None
    ) -> None:
        self.path, self._warn = work / transcripts.FILE, warn
        rows = transcripts.read_rows(self.path) if self.path.exists() else []
        self.recordings = read_recordings(
            manifest.read_manifest(self.path) if rows else [], tasks, warn, durations
        )
        held = {
            transcripts.audio_path(self.path, row)
            for row in rows
            if row.get("set", "").lower() == transcripts.DEV
        }
        self.dev = {key for key, each in self.recordings.items() if each.entry.path in held}
        self._listed = {row["path"] for row in rows}
        self._added = 0

    @property
    def waiting(self) -> int:
        return self._added + sum(not each.is_transcribed for each in self.recordings.values())

    def merged(self, calls: Mapping[str, Recording]) -> dict[str, Recording]:
        """The calls with the sheet's transcripts, and the sheet's rows that the calls have lost."""
        merged = dict(calls)
        for key, own in self.recordings.items():
            if key not in calls:
                merged[key] = own
            elif own.is_transcribed:
                merged[key] = calls[key].transcribed(own.entry)
        return merged

    def add(self, recordings: Sequence[Recording], hints: Mapping[str, str], use: str) -> None:
        rows = []
        for recording in recordings:
            if recording.digest in self.recordings:
                continue
            try:
                row, copies = _row(
                    recording, hints.get(recording.digest, recording.entry.text), use
                )
            except InputError as error:
                self._warn(f"{recording.entry.place}: {error}")
                continue
            write_files(self.path.parent, copies)
            if row["path"] not in self._listed:
                rows.append(row)
        if rows:
            transcripts.add_rows(self.path, rows)
            self._added += len(rows)


def _row(recording: Recording, heard: str, use: str) -> tuple[transcripts.Row, dict[str, bytes]]:
    """With the files that it names."""
    entry, grammar = recording.entry, ""
    audio = f"audio/{recording.digest}{entry.path.suffix.lower()}"
    copies = {audio: read_bytes(entry.path, files.MAX_BYTES)}
    if entry.grammar:
        active = logged_grammar.to_bytes(logged_grammar.read(entry.grammar))
        grammar = f"grammars/{digest(active.decode())}.json"
        copies[grammar] = active
    row = {"path": audio, "text": "", "heard": heard, "set": use, "speaker": entry.speaker}
    row |= {"state": entry.state, "grammar": grammar, "version": str(manifest.FORMAT_VERSION)}
    return row, copies

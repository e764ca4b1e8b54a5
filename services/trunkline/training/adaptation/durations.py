"""How long each recording is, kept between runs so that a log's audio is decoded only once."""

from trunkline.audio.files import decode_file
from trunkline.runtime.files.bundle import write_files
from trunkline.runtime.files.model_files import json_bytes, read_json
from trunkline.training.adaptation.steps import Steps

_FORMAT_VERSION = 1


class Durations:
    def __init__(self, steps: Steps) -> None:
        self._path = path = steps.path("durations").with_suffix(".json")
        self._saved = read_json(path, _FORMAT_VERSION)["seconds"] if path.exists() else {}
        self._seconds: dict[str, float] = {}

    def seconds(self, digest: str, data: bytes) -> float:
        """A header has the length too, but only decoding finds a damaged file."""
        if digest not in self._seconds:
            self._seconds[digest] = self._saved.get(digest) or decode_file(data).seconds
        return self._seconds[digest]

    def save(self) -> None:
        """Recordings that this run did not meet are forgotten."""
        if self._seconds != self._saved:
            content = json_bytes(_FORMAT_VERSION, {"seconds": self._seconds}, indent=None)
            write_files(self._path.parent, {self._path.name: content})

"""A folder's files in memory: how a model or an application is read, hashed and sent."""

import functools
import hashlib
import os
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import safetensors
import safetensors.numpy
from numpy.typing import NDArray

from trunkline.runtime.errors import InputError, ModelError
from trunkline.runtime.files import model_files
from trunkline.runtime.files.textfile import decode_text, read_bytes

MAX_BYTES = 96 * 2**20
MAX_FILES = 2000


@dataclass(frozen=True, eq=False)
class Bundle:
    name: str
    """What stands before a file's name in a message."""
    files: Mapping[str, bytes]
    """By their paths within the folder, with forward slashes."""

    @functools.cached_property
    def hash(self) -> str:
        digest = hashlib.sha256(self.name.encode(errors="replace"))
        for path, data in sorted(self.files.items()):
            digest.update(f"\0{path}\0{len(data)}\0".encode(errors="replace"))
            digest.update(data)
        return digest.hexdigest()

    @property
    def size_bytes(self) -> int:
        return sum(map(len, self.files.values()))

    def place(self, path: str) -> str:
        return f"{self.name}/{path}"

    def find(self, path: str) -> str | None:
        """The file that a person means by `path`, whatever its case and slashes."""
        wanted = os.path.normpath(path.strip().replace("\\", "/"))
        if wanted in self.files:
            return wanted
        return next((name for name in self.files if name.lower() == wanted.lower()), None)

    def within(self, folder: str) -> "Bundle":
        prefix = f"{folder}/"
        inside = {p.removeprefix(prefix): d for p, d in self.files.items() if p.startswith(prefix)}
        return Bundle(self.place(folder), inside)

    def data(self, path: str) -> bytes:
        if path not in self.files:
            raise ModelError(f"{self.place(path)}: is missing. Train the model again.")
        return self.files[path]

    def text(self, path: str) -> str:
        return decode_text(self.data(path), self.place(path))

    def json(self, path: str, version: int) -> dict[str, Any]:
        return model_files.parse_json(self.data(path), self.place(path), version)

    def arrays(self, path: str) -> dict[str, NDArray[Any]]:
        try:
            return dict(safetensors.numpy.load(self.data(path)))
        except safetensors.SafetensorError as error:
            raise ModelError(f"{self.place(path)}: cannot be read: {error}.") from None


def read_bundle(
    folder: Path, name: str | None = None, wanted: Callable[[str], bool] = lambda _: True
) -> Bundle:
    """Hidden files are left out, which covers the `..data` links of a Kubernetes volume."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder.")
    files: dict[str, bytes] = {}
    size = seen = 0
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = sorted(f for f in folders if not f.startswith("."))
        seen += 1 + len(names)
        if seen > 50 * MAX_FILES:
            raise InputError(f"{folder}: holds more than {50 * MAX_FILES:,} files and folders.")
        for file in (Path(parent, n) for n in sorted(names) if not n.startswith(".")):
            path = file.relative_to(folder).as_posix()
            if wanted(path) and file.is_file():
                files[path] = read_bytes(file, MAX_BYTES)
                size += len(files[path])
                if size > MAX_BYTES or len(files) > MAX_FILES:
                    raise InputError(
                        f"{folder}: is past the limit of {MAX_BYTES // 2**20} MiB "
                        f"or {MAX_FILES:,} files."
                    )
    return Bundle(name or str(folder), files)


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """No file is replaced until all are written, so a full disk leaves the old ones whole."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".") as scratch:
            for number, data in enumerate(files.values()):
                Path(scratch, str(number)).write_bytes(data)
            for number, path in enumerate(files):
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                Path(scratch, str(number)).replace(folder / path)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}.") from None

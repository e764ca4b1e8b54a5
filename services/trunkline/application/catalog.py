"""The applications that a gateway offers by name: the shipped ones, and folders it was given."""

import dataclasses
import sys
from collections.abc import Sequence
from pathlib import Path

from trunkline.application.definition import DEFINITION_FILE, Application, read_application
from trunkline.language.grammar import phrase_list
from trunkline.language.grammar.folder import GRAMMAR_SUFFIXES
from trunkline.runtime.cache import Cache
from trunkline.runtime.errors import GrammarLoadError, InputError, shown
from trunkline.runtime.files.bundle import Bundle, read_bundle
from trunkline.runtime.packages import SAMPLES

LOCAL_FOLDERS = ("examples", "tests", "recordings")
"""Only training, testing and the gateway need these, so they are not sent to other services."""
_WORK_FOLDER = ".work/"
"""The end of the name of `trunkline adapt`'s folder, which holds callers' words."""
_SUFFIXES = (
    *GRAMMAR_SUFFIXES,
    *phrase_list.SUFFIXES,
    *(".pls", ".yaml", ".json", ".safetensors", ".lm", ".gz"),
)


class Catalog:
    """A name is only ever a key in a table, never a path."""

    def __init__(self, folders: Sequence[Path] = (), own_models: bool = True) -> None:
        """Without `own_models`, every application hears with the default acoustic model."""
        self._own_models = own_models
        given: dict[str, Path] = {}
        for folder in folders:
            name = name_of(folder)
            if given.setdefault(name, folder).resolve() != folder.resolve():
                raise InputError(f"{folder} and {given[name]} have the same name. Rename one.")
        self._folders = shipped() | given
        self._read: Cache[Application] = Cache(sys.maxsize, lambda _: 0)

    @property
    def names(self) -> list[str]:
        return sorted(self._folders)

    def folder(self, name: str) -> Path:
        if name.lower() not in self._folders:
            raise GrammarLoadError(
                f"There is no application named {shown(name)}. There are: {', '.join(self.names)}. "
                "`trunkline serve --app FOLDER` adds one."
            )
        return self._folders[name.lower()]

    def get(self, name: str) -> Application:
        folder = self.folder(name)
        return self._read.get(folder, lambda: self._application(folder))

    def _application(self, folder: Path) -> Application:
        read = read_application(read_folder(folder))
        return read if self._own_models else dataclasses.replace(read, acoustic_model=None)


def shipped() -> dict[str, Path]:
    return {path.parent.name: path.parent for path in SAMPLES.glob(f"*/{DEFINITION_FILE}")}


def name_of(folder: Path) -> str:
    return (folder.name if folder.name not in ("", "..") else folder.resolve().name).lower()


def find_folder(name: str) -> Path:
    """What a person means on the command line: a folder, or else a shipped application."""
    path, known = Path(name), shipped()
    if name.lower() in known and not (path / DEFINITION_FILE).is_file():
        return known[name.lower()]
    if not path.is_dir():
        raise InputError(
            f"{shown(name, 200)} is neither a folder nor a shipped application "
            f"({', '.join(sorted(known))})."
        )
    return path


def read_folder(folder: Path) -> Bundle:
    def is_sent(path: str) -> bool:
        is_local = path.split("/")[0].lower() in LOCAL_FOLDERS or _WORK_FOLDER in path.lower()
        return path.lower().endswith(_SUFFIXES) and not is_local

    if folder.parent == SAMPLES:
        return read_bundle(folder, folder.name, is_sent)
    named = folder if folder.name not in ("", "..") else folder.resolve()
    return read_bundle(folder, str(named), is_sent)

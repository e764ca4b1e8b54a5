"""The store's folder. A model appears in it by one rename, after every file has been checked."""

import contextlib
import fcntl
import hashlib
import json
import logging
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path

from trunkline.runtime.errors import ModelError
from trunkline.runtime.model_store.sources import DownloadError, PinnedFile
from trunkline.runtime.model_store.table import PULLED, Conversion, PulledModel

FOLDER_VARIABLE, OFFLINE_VARIABLE = "TRUNKLINE_MODELS_DIR", "TRUNKLINE_OFFLINE"
_YES = ("1", "true", "t", "yes", "y", "on")
_PROGRESS_SECONDS = 0.1
_CONVERTED = "converted.json"
_log = logging.getLogger(__name__)
_warned: set[str] = set()


def folder(name: str) -> Path:
    """The folder of a model that is here. It reads every file to check it, so keep the answer."""
    model = PULLED[name]
    if problem := fault(model):
        raise ModelError(f"{problem} Run `trunkline models pull {name}`.")
    return place(model)


def pull(name: str) -> Path:
    """The model's folder, after a download if it is missing or damaged."""
    model = PULLED[name]
    if not (problem := fault(model)):
        return place(model)
    if model.conversion:
        model.conversion.check()
    elsewhere = (
        f"run `trunkline models pull {name} --models-dir DIR` on a machine with a network, "
        f"and copy what is in DIR to {root()}."
    )
    if switch := _offline_switch():
        raise ModelError(
            f"{problem} Nothing is pulled under {switch}. Turn that off, or {elsewhere}"
        )
    try:
        with _turn_to_pull(model):
            if fault(model):
                _download(model)
    except DownloadError as error:
        raise ModelError(f'The model "{name}" cannot be pulled. {error} Or {elsewhere}') from None
    except OSError as error:
        raise ModelError(
            f'{root()}: the model "{name}" cannot be written here: {error.strerror or error}. '
            f"It needs {_room_bytes(model) / 1e6:.0f} MB in a folder that can be written: "
            f"make room, or name another with --models-dir or {FOLDER_VARIABLE}."
        ) from None
    return place(model)


def optional_folder(name: str, fallback: str, *, may_pull: bool = False) -> Path | None:
    """None if the model cannot be had. The log then gets `fallback`, a sentence, and why, once."""
    try:
        return pull(name) if may_pull else folder(name)
    except ModelError as error:
        if name not in _warned:
            _warned.add(name)
            _log.warning("%s %s", fallback, error)
        return None


def root() -> Path:
    cache = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    named = os.environ.get(FOLDER_VARIABLE) or f"{cache}/trunkline/models"
    return Path(os.path.expanduser(named)).absolute()


def place(model: PulledModel) -> Path:
    """With the revision in the name, two releases can share a store."""
    return root() / f"{model.name}-{model.source.revision[:12]}"


def fault(model: PulledModel) -> str | None:
    """Why the model cannot be used, as a sentence."""
    for file in kept_files(model):
        path = place(model) / file.name
        try:
            if not _matches(path, file):
                return (
                    f'{path}: is damaged: it is not the file pinned for the model "{model.name}".'
                )
        except (FileNotFoundError, NotADirectoryError):
            lacking = f" lacks {file.name} in" if path.parent.is_dir() else " is not in"
            return f'The model "{model.name}"{lacking} {root()}.'
        except OSError as error:
            return f"{path}: cannot be read: {error.strerror}."
    return None


def kept_files(model: PulledModel) -> Sequence[PinnedFile]:
    """A conversion's output may change with its library, so it is pinned when it is made."""
    if model.conversion:
        with contextlib.suppress(OSError, ValueError, TypeError):
            rows = json.loads((place(model) / _CONVERTED).read_bytes())
            return [
                PinnedFile(str(name), size, digest) for name, size, digest in rows
            ] or model.files
    return model.files


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _matches(path: Path, file: PinnedFile) -> bool:
    return path.stat().st_size == file.size_bytes and sha256(path) == file.sha256


def _offline_switch() -> str | None:
    switches = {
        OFFLINE_VARIABLE: f"--offline or {OFFLINE_VARIABLE}",
        "HF_HUB_OFFLINE": "HF_HUB_OFFLINE",
    }
    on = (said for name, said in switches.items() if os.getenv(name, "").strip().lower() in _YES)
    return next(on, None)


def _room_bytes(model: PulledModel) -> int:
    """pip holds a wheel twice for a moment."""
    kept = sum(file.size_bytes for file in model.files)
    fetched = model.source.download_bytes(model.files)
    if model.conversion:
        return fetched + kept // 3
    return kept if fetched == kept else 2 * fetched + kept


@contextlib.contextmanager
def _turn_to_pull(model: PulledModel) -> Iterator[None]:
    """The system lets go of the lock if its holder is killed."""
    root().mkdir(parents=True, exist_ok=True)
    with (root() / f".{model.name}.lock").open("a") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _download(model: PulledModel) -> None:
    prefix = f".{model.name}.partial-"
    for abandoned in root().glob(f"{prefix}*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    _log.info('Pulling the model "%s" from %s into %s.', model.name, model.source, root())
    with tempfile.TemporaryDirectory(prefix=prefix, dir=root(), ignore_cleanup_errors=True) as made:
        fetched, whole = Path(made, "fetched"), Path(made, "whole")
        fetched.mkdir()
        whole.mkdir()
        with _progress_bar(model, fetched):
            model.source.download(model.files, fetched)
        for file in model.files:
            if not _matches(fetched / file.path, file):
                raise DownloadError(
                    f"{file.name} is not the pinned file: its SHA-256 should be {file.sha256}. "
                    "Try again, and check any proxy or mirror."
                )
            (fetched / file.path).rename(whole / file.name)
        if model.conversion:
            whole = _converted(model.conversion, whole, Path(made, "converted"))
        with contextlib.suppress(FileNotFoundError):
            place(model).rename(Path(made, "damaged"))
        whole.rename(place(model))


def _converted(conversion: Conversion, source: Path, target: Path) -> Path:
    target.mkdir()
    conversion.convert(source, target)
    rows = [[path.name, path.stat().st_size, sha256(path)] for path in sorted(target.iterdir())]
    (target / _CONVERTED).write_text(json.dumps(rows))
    return target


@contextlib.contextmanager
def _progress_bar(model: PulledModel, scratch: Path) -> Iterator[None]:
    """On a terminal. It watches the folder grow, which works the same for every source."""
    from tqdm import tqdm

    total, has_ended = model.source.download_bytes(model.files), threading.Event()
    with tqdm(desc=model.name, total=total, unit="B", unit_scale=True, disable=None) as bar:

        def watch() -> None:
            while not (bar.disable or has_ended.wait(_PROGRESS_SECONDS)):
                with contextlib.suppress(OSError):  # Files are renamed as they complete.
                    size = sum(p.stat().st_size for p in scratch.rglob("*") if p.is_file())
                    bar.update(max(min(size, total) - bar.n, 0))

        watcher = threading.Thread(target=watch, daemon=True)
        watcher.start()
        try:
            yield
        finally:
            has_ended.set()
            watcher.join()
        bar.update(total - bar.n)

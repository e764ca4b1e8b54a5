"""The last release's own source, unpacked from git's history."""

import contextlib
import io
import os
import subprocess
import tarfile
import tempfile
from pathlib import Path

COMMIT = "8629375"
_ROOT = Path(__file__).parent.parent


class NoHistoryError(Exception):
    """With the reason."""


def unpacked() -> Path:
    """Always the same folder, since Numba compiles its kernels once for each."""
    folder = _ROOT / "build/releases" / COMMIT
    if not folder.exists():
        archive = _archive()
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as work:
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(Path(work, COMMIT), filter="data")
            # Another process may have been first.
            with contextlib.suppress(OSError):
                Path(work, COMMIT).rename(folder)
    return folder


def environment() -> dict[str, str]:
    """With these variables, Python imports the release's packages in place of today's."""
    folders = (str(unpacked() / each) for each in ("services", "clients/python"))
    return {"PYTHONPATH": os.pathsep.join(folders)}


def _archive() -> bytes:
    try:
        done = subprocess.run(["git", "-C", _ROOT, "archive", COMMIT], capture_output=True)
    except FileNotFoundError:
        raise NoHistoryError("git is not installed") from None
    if done.returncode:
        raise NoHistoryError(
            f"git's history lacks the last release, {COMMIT}: it takes a clone that is not shallow"
        )
    return done.stdout

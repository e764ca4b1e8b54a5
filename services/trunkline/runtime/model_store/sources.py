"""Where a model's files come from: a model hub, or the makers' wheel on a package index."""

import errno
import importlib.util
import logging
import os
import re
import subprocess
import sys
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

_PIP_TIMEOUT_SECONDS = 5


class DownloadError(Exception):
    """The cause and what to check, as sentences. A fault of the disk is an `OSError` instead."""


@dataclass(frozen=True)
class PinnedFile:
    path: str
    """Within its source. The store keeps it under the last part alone."""
    size_bytes: int
    sha256: str

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


class Source(Protocol):
    @property
    def revision(self) -> str: ...

    def download_bytes(self, files: Sequence[PinnedFile]) -> int: ...

    def download(self, files: Sequence[PinnedFile], scratch: Path) -> None:
        """Leave each file at its path within `scratch`, and write nowhere else."""


@dataclass(frozen=True)
class Hub:
    repository: str
    revision: str

    def __str__(self) -> str:
        return f"hub:{self.repository}"

    def download_bytes(self, files: Sequence[PinnedFile]) -> int:
        return sum(file.size_bytes for file in files)

    def download(self, files: Sequence[PinnedFile], scratch: Path) -> None:
        # It reads this when it is first imported.
        os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
        import huggingface_hub as hub
        from huggingface_hub import constants
        from huggingface_hub.utils.tqdm import disable_progress_bars

        disable_progress_bars()
        for name in ("huggingface_hub", "httpx", "httpx2"):
            logging.getLogger(name).setLevel(logging.ERROR)
        try:
            # A download tries for minutes to reach a hub that is not there. This tries once.
            url = hub.hf_hub_url(self.repository, files[0].path, revision=self.revision)
            hub.get_hf_file_metadata(url, timeout=constants.HF_HUB_ETAG_TIMEOUT)
            for file in files:
                hub.hf_hub_download(
                    self.repository,
                    file.path,
                    revision=self.revision,
                    local_dir=scratch,
                    cache_dir=scratch / ".cache",
                )
        except Exception as error:  # Its HTTP library, and so its errors, change with its version.
            _raise_disk_fault(str(error))
            status = getattr(getattr(error, "response", None), "status_code", None)
            cause = f"it answered with status {status}" if status else _first_line(error)
            raise DownloadError(
                f"The hub at {_without_passwords(constants.ENDPOINT)} did not deliver it: {cause}. "
                "Check the network, or set HF_ENDPOINT to a mirror."
            ) from None


@dataclass(frozen=True)
class Wheel:
    """Fetched by pip, so that the user's index, proxy and certificates hold. None of it is run."""

    distribution: str
    revision: str
    size_bytes: int
    sha256: str

    def __str__(self) -> str:
        return f"wheel:{self.distribution}"

    def download_bytes(self, files: Sequence[PinnedFile]) -> int:
        return self.size_bytes

    def download(self, files: Sequence[PinnedFile], scratch: Path) -> None:
        if importlib.util.find_spec("pip") is None:
            raise DownloadError(
                "It is fetched by pip, which this Python lacks. "
                f"Run `{sys.executable} -m ensurepip`."
            )
        wanted, requirements = f"{self.distribution}=={self.revision}", scratch / "requirements.txt"
        requirements.write_text(f"{wanted} --hash=sha256:{self.sha256}\n")
        done = subprocess.run(
            [
                *(sys.executable, "-P", "-m", "pip", "download", "--no-deps"),
                *("--only-binary=:all:", "--no-cache-dir", "--retries=1", "--no-input"),
                *("--disable-pip-version-check", "--quiet"),
                *(f"--dest={scratch}", f"--requirement={requirements}"),
            ],
            env={
                "PIP_DEFAULT_TIMEOUT": str(_PIP_TIMEOUT_SECONDS),
                **os.environ,
                "TMPDIR": str(scratch),
            },
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode:
            _raise_disk_fault(done.stderr)
            raise DownloadError(
                f"pip did not deliver {wanted}: {_pip_fault(done.stderr)}. "
                "Check the network and pip's index settings."
            )
        with zipfile.ZipFile(next(scratch.glob("*.whl"))) as wheel:
            wheel.extractall(scratch, [file.path for file in files])


def _raise_disk_fault(message: str) -> None:
    """pip and the hub's native downloader give a full disk only as text."""
    for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        if os.strerror(code) in message:
            raise OSError(code, os.strerror(code))


def _pip_fault(printed: str) -> str:
    if "DO NOT MATCH THE HASHES" in printed:
        return "what came was cut off, or is not the pinned file"
    if "Retrying" in printed and "No matching distribution" in printed:
        return "the package index cannot be reached"
    lines = printed.strip().splitlines() or ["it was stopped"]
    return _without_passwords(lines[-1].removeprefix("ERROR: ").strip(" ."))[:200]


def _first_line(error: BaseException) -> str:
    line = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
    return _without_passwords(line)[:200]


def _without_passwords(text: str) -> str:
    return re.sub(r"://[^/\s]*@", "://", text)

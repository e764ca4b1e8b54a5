"""Finished steps, each in a file named after all that went into it, so that a rerun resumes."""

import hashlib
import json
import shutil
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from tqdm import tqdm

from trunkline.runtime.cpus import usable_cpus

_VERSION = 1
"""Of the steps' files and of the methods that make them. Raising it has them made again."""

Job = TypeVar("Job")


def digest(*inputs: object) -> str:
    return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:20]


class Steps:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._used: set[str] = set()

    def path(self, kind: str, *inputs: object) -> Path:
        """A step may add a suffix to it."""
        name = f"{kind}-{digest(_VERSION, *inputs)}"
        self._used.add(name)
        return self._folder / name

    def discard_unused(self) -> None:
        for path in self._folder.iterdir():
            if path.stem in self._used:
                continue
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()


def on_all_cores(title: str, work: Callable[[Job], None], jobs: Sequence[Job]) -> None:
    """Threads serve, since the encoder, the matrix products and the search release the GIL."""
    if not jobs:
        return
    pool = ThreadPoolExecutor(usable_cpus())
    try:
        for _ in tqdm(pool.map(work, jobs), title, len(jobs), unit="batch", mininterval=2):
            pass
    finally:
        pool.shutdown(cancel_futures=True)

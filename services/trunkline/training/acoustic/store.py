"""Arrays kept on disk, so that memory does not grow with the hours of audio."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from trunkline.runtime.arrays import Floats
from trunkline.runtime.files.bundle import write_files

Notes = dict[str, Any]


def write_shard(path: Path, items: Iterable[tuple[Floats, Notes]]) -> None:
    """The index comes last, so a shard that has one is whole and need not be made again."""
    index, offset = [], 0
    with path.with_suffix(".f16").open("wb") as file:
        for array, notes in items:
            file.write(array.astype(np.float16).tobytes())
            index.append({"offset": offset, "shape": array.shape, **notes})
            offset += array.size
    write_files(path.parent, {path.name: json.dumps(index).encode()})


class Store:
    """The items of some shards, in order."""

    def __init__(self, shards: Iterable[Path]) -> None:
        self.notes: list[Notes] = []
        self._files: list[Path] = []
        for shard in shards:
            index = json.loads(shard.read_text())
            self.notes += index
            self._files += [shard.with_suffix(".f16")] * len(index)

    def __len__(self) -> int:
        return len(self.notes)

    def array(self, item: int) -> Floats:
        offset, shape = self.notes[item]["offset"], self.notes[item]["shape"]
        stored = np.fromfile(self._files[item], np.float16, int(np.prod(shape)), offset=2 * offset)
        return stored.astype(np.float32).reshape(shape)

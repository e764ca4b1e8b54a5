"""The shipped applications. Each is a folder of data, with a sample back end in `backend.py`."""

import functools
import importlib
from typing import TYPE_CHECKING

from trunkline.runtime.packages import SAMPLES

if TYPE_CHECKING:
    from trunkline.dialog.backend import Backend


@functools.cache
def shipped_backend(name: str) -> "Backend | None":
    """Only ever code from this package: the name is a key, and never a path."""
    if name not in {path.parent.name for path in SAMPLES.glob("*/backend.py")}:
        return None
    backend: Backend = importlib.import_module(f"{__name__}.{name}.backend").create()
    return backend

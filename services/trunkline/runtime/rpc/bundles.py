"""Applications and models by content hash: a replica that lacks one is sent it."""

import operator
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from trunkline.runtime.cache import Cache
from trunkline.runtime.errors import UnknownHashError
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.rpc.proto.common_pb2 import BundleRef
from trunkline.runtime.rpc.resending import Attachment

CACHE_BYTES = 512 * 2**20
_GROWTH_ON_LOADING = 8
Loaded = TypeVar("Loaded")


class BundleStore(Generic[Loaded]):
    """Keeps what a service makes of each bundle that it is sent."""

    def __init__(self, load: Callable[[Bundle], Loaded]) -> None:
        self._load = load
        self._cache: Cache[tuple[Loaded, int]] = Cache(CACHE_BYTES, lambda held: held[1])

    def get(self, ref: BundleRef) -> Loaded:
        def load() -> tuple[Loaded, int]:
            bundle = Bundle(ref.name, dict(ref.files))
            return self._load(bundle), _GROWTH_ON_LOADING * bundle.size_bytes

        held = self._cache.get(ref.hash, load) if ref.files else self._cache.find(ref.hash)
        if held is None:
            raise UnknownHashError(f"The files of {ref.name} are not held here.")
        return held[0]


def reference(bundle: Bundle) -> BundleRef:
    return BundleRef(name=bundle.name, hash=bundle.hash)


def files_of(bundle: Bundle, field: str) -> Attachment[Any]:
    """For a request whose `field` is the bundle's `reference`."""
    return lambda request: operator.attrgetter(field)(request).files.update(bundle.files)

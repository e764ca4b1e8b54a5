"""Puts the services together. This is the only module that imports more than one of them.

Each is imported when it is first used, so `trunkline parse` never loads the encoder.
"""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

from google.protobuf.descriptor import ServiceDescriptor

from trunkline.application.catalog import Catalog
from trunkline.calls.shared_calls import SharedCalls
from trunkline.dialog.store import SESSION_SECONDS
from trunkline.gateway.grpc.recognizer import GatewayService
from trunkline.language.grammar.store import GrammarStore
from trunkline.runtime.cpus import usable_cpus
from trunkline.runtime.rpc.discovery import discovery
from trunkline.runtime.rpc.load import Cores, Pressure
from trunkline.runtime.rpc.observed import Observed
from trunkline.runtime.rpc.pool import Pool
from trunkline.runtime.rpc.proto import (
    acoustic_pb2,
    compound_pb2,
    dialog_pb2,
    features_pb2,
    lm_pb2,
    rerank_pb2,
)
from trunkline.runtime.rpc.remote import Remote
from trunkline.runtime.rpc.replica import Credentials
from trunkline_client._proto import dialog_pb2 as public_dialog_pb2
from trunkline_client._proto import recognizer_pb2

if TYPE_CHECKING:
    from trunkline.recognition.services import Acoustic, Compound, Dialog, Features, Lm, Rerank
    from trunkline.runtime.rpc.redis import Redis

DESCRIPTORS: Mapping[str, ServiceDescriptor] = {
    "gateway": recognizer_pb2.DESCRIPTOR.services_by_name["RecognizerService"],
    "features": features_pb2.DESCRIPTOR.services_by_name["FeaturesService"],
    "acoustic": acoustic_pb2.DESCRIPTOR.services_by_name["AcousticService"],
    "lm": lm_pb2.DESCRIPTOR.services_by_name["LmService"],
    "rerank": rerank_pb2.DESCRIPTOR.services_by_name["RerankService"],
    "compound": compound_pb2.DESCRIPTOR.services_by_name["CompoundService"],
    "dialog": dialog_pb2.DESCRIPTOR.services_by_name["DialogService"],
}
PUBLIC_DIALOG = public_dialog_pb2.DESCRIPTOR.services_by_name["DialogService"]
Service = TypeVar("Service")


@dataclass
class Services:
    """Each service runs in this process, unless `addresses` says where else it does."""

    model: Path | None = None
    encoder: Path | None = None
    addresses: Mapping[str, str] = field(default_factory=dict)
    credentials: Credentials = field(default_factory=Credentials)
    """What to show the services at `addresses`."""
    max_calls: int | None = None
    grammars: GrammarStore = field(default_factory=GrammarStore)
    catalog: Catalog = field(default_factory=Catalog)
    redis: "Redis | None" = None
    session_seconds: float = SESSION_SECONDS
    backend_addresses: Mapping[str, str] = field(default_factory=dict)
    """Where each application's back end is, by the application's name."""

    def __post_init__(self) -> None:
        self.pressure, self._cores = Pressure(), Cores(usable_cpus())
        self._pools = {
            name: Pool(name, DESCRIPTORS[name], discovery(name, given), self.credentials)
            for name, given in self.addresses.items()
        }

    @functools.cached_property
    def gateway(self) -> GatewayService:
        gateway = GatewayService(self, self.catalog, self.pressure, self.max_calls)
        gateway.switchboard.outcomes.shared = SharedCalls(self.redis)
        return gateway

    @functools.cached_property
    def features(self) -> "Features":
        def local() -> "Features":
            from trunkline.features.service import FeaturesService

            return FeaturesService(self.encoder)

        return self._service("features", local)

    @functools.cached_property
    def acoustic(self) -> "Acoustic":
        def local() -> "Acoustic":
            from trunkline.acoustic.model import DEFAULT_MODEL, load_model
            from trunkline.acoustic.service import AcousticService

            return AcousticService(load_model(self.model or DEFAULT_MODEL))

        return self._service("acoustic", local)

    @functools.cached_property
    def lm(self) -> "Lm":
        def local() -> "Lm":
            from trunkline.lm.service import LmService

            return LmService(self.grammars)

        return self._service("lm", local)

    @functools.cached_property
    def rerank(self) -> "Rerank":
        def local() -> "Rerank":
            from trunkline.rerank.service import RerankService

            return RerankService(self.grammars)

        return self._service("rerank", local)

    @functools.cached_property
    def compound(self) -> "Compound":
        def local() -> "Compound":
            from trunkline.compound.service import CompoundService

            return CompoundService()

        return self._service("compound", local)

    @functools.cached_property
    def dialog(self) -> "Dialog":
        def local() -> "Dialog":
            from trunkline.dialog.service import DialogService
            from trunkline.samples import shipped_backend

            return DialogService(
                self.redis, self.session_seconds, self.backend_addresses, shipped_backend
            )

        return self._service("dialog", local)

    def servicers(self, name: str) -> dict[ServiceDescriptor, object]:
        """What the service's port answers."""
        if name != "gateway":
            return {DESCRIPTORS[name]: getattr(self, name)}
        public = {DESCRIPTORS[name]: self.gateway, PUBLIC_DIALOG: self.gateway.dialog_calls}
        return {kind: Observed(name, kind, it, None, self.pressure) for kind, it in public.items()}

    def load(self, names: Iterable[str]) -> None:
        """Load models and compiled code now, so that the first call is as quick as the rest."""
        for name in names:
            getattr(getattr(self, name), "warm_up", lambda: None)()

    @contextlib.contextmanager
    def connected(self, warm_up: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Follow the other processes' replicas. Each new one is given `warm_up`."""
        for pool in self._pools.values():
            pool.start(warm_up)
        try:
            yield
        finally:
            for pool in self._pools.values():
                pool.stop()

    @property
    def is_connected(self) -> bool:
        """Whether every other process's service has had a warm replica."""
        return all(pool.has_been_warm for pool in self._pools.values())

    def _service(self, name: str, local: Callable[[], Service]) -> Service:
        kind = DESCRIPTORS[name]
        if name in self._pools:
            return cast(Service, Remote(name, kind, self._pools[name], self.pressure))
        # A turn of the dialog mostly waits, on Redis and the back end.
        cores = None if name == "dialog" else self._cores
        return cast(Service, Observed(name, kind, local(), cores, self.pressure))

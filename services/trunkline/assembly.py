"""Puts the services together. This is the only module that imports more than one of them.

Each is imported when it is first used, so `trunkline parse` never loads the encoder.
"""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from google.protobuf.descriptor import ServiceDescriptor

from trunkline.application.catalog import Catalog
from trunkline.gateway.service import GatewayService
from trunkline.rpc.grammars import GrammarStore
from trunkline.rpc.proto import (
    acoustic_pb2,
    compound_pb2,
    dialog_pb2,
    features_pb2,
    lm_pb2,
    rerank_pb2,
)
from trunkline.rpc.remote import Remote
from trunkline_client._proto import dialog_pb2 as public_dialog_pb2
from trunkline_client._proto import recognizer_pb2

if TYPE_CHECKING:
    from trunkline.gateway.backends import Acoustic, Compound, Dialog, Features, Lm, Rerank

DESCRIPTORS: Mapping[str, ServiceDescriptor] = {
    "gateway": recognizer_pb2.DESCRIPTOR.services_by_name["RecognizerService"],
    "features": features_pb2.DESCRIPTOR.services_by_name["FeaturesService"],
    "acoustic": acoustic_pb2.DESCRIPTOR.services_by_name["AcousticService"],
    "lm": lm_pb2.DESCRIPTOR.services_by_name["LmService"],
    "rerank": rerank_pb2.DESCRIPTOR.services_by_name["RerankService"],
    "compound": compound_pb2.DESCRIPTOR.services_by_name["CompoundService"],
    "dialog": dialog_pb2.DESCRIPTOR.services_by_name["DialogService"],
}
SESSION_SECONDS = 900.0
PUBLIC_DIALOG = public_dialog_pb2.DESCRIPTOR.services_by_name["DialogService"]


@dataclass
class Services:
    """Each service runs in this process, unless `addresses` says where else it does."""

    model: Path | None = None
    encoder: Path | None = None
    addresses: Mapping[str, str] = field(default_factory=dict)
    api_key: str = field(default="", repr=False)
    """What to show the services at `addresses`."""
    max_calls: int | None = None
    grammars: GrammarStore = field(default_factory=GrammarStore)
    catalog: Catalog = field(default_factory=Catalog)
    redis_url: str | None = field(default=None, repr=False)
    session_seconds: float = SESSION_SECONDS
    backend_addresses: Mapping[str, str] = field(default_factory=dict)
    """Where each application's back end is, by the application's name."""

    @functools.cached_property
    def gateway(self) -> GatewayService:
        return GatewayService(self, self.catalog, self.max_calls)

    @functools.cached_property
    def features(self) -> "Features":
        if remote := self._remote("features"):
            return remote
        from trunkline.features.service import FeaturesService

        return FeaturesService(self.encoder)

    @functools.cached_property
    def acoustic(self) -> "Acoustic":
        if remote := self._remote("acoustic"):
            return remote
        from trunkline.acoustic.model import DEFAULT_MODEL, load_model
        from trunkline.acoustic.service import AcousticService

        return AcousticService(load_model(self.model or DEFAULT_MODEL))

    @functools.cached_property
    def lm(self) -> "Lm":
        if remote := self._remote("lm"):
            return remote
        from trunkline.lm.service import LmService

        return LmService(self.grammars)

    @functools.cached_property
    def rerank(self) -> "Rerank":
        if remote := self._remote("rerank"):
            return remote
        from trunkline.rerank.service import RerankService

        return RerankService(self.grammars)

    @functools.cached_property
    def compound(self) -> "Compound":
        if remote := self._remote("compound"):
            return remote
        from trunkline.compound.service import CompoundService

        return CompoundService()

    @functools.cached_property
    def dialog(self) -> "Dialog":
        if remote := self._remote("dialog"):
            return remote
        from trunkline.applications import shipped_backend
        from trunkline.dialog.service import DialogService

        return DialogService(
            self.redis_url, self.session_seconds, self.backend_addresses, shipped_backend
        )

    def servicers(self, name: str) -> dict[ServiceDescriptor, object]:
        """What the service's port answers."""
        beside = {PUBLIC_DIALOG: self.gateway.dialog_calls} if name == "gateway" else {}
        return {DESCRIPTORS[name]: getattr(self, name), **beside}

    def warm_up(self, names: Iterable[str]) -> None:
        """Load models and compiled code now, so that the first call is as quick as the rest."""
        for name in names:
            if name not in self.addresses:
                getattr(getattr(self, name), "warm_up", lambda: None)()

    def _remote(self, name: str) -> Remote | None:
        return (
            Remote(name, DESCRIPTORS[name], self.addresses[name], self.api_key)
            if name in self.addresses
            else None
        )

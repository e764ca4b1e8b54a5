"""The services behind the gateway. A new one is a folder, its proto, and a line here."""

import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from google.protobuf.descriptor import ServiceDescriptor

from trunkline.dialog.sessions.store import SESSION_SECONDS
from trunkline.language.grammar.store import GrammarStore
from trunkline.samples import shipped_backend

if TYPE_CHECKING:
    from trunkline.runtime.rpc.redis import Redis

GATEWAY = "gateway"


@dataclass(frozen=True)
class ServiceSettings:
    """What the services of one process are made from."""

    model: Path | None = None
    encoder: Path | None = None
    redis: "Redis | None" = None
    session_seconds: float = SESSION_SECONDS
    backend_addresses: Mapping[str, str] = field(default_factory=dict)
    """Where each application's back end is, by the application's name."""
    grammars: GrammarStore = field(default_factory=GrammarStore)
    transcribers: Mapping[str, Path | None] = field(default_factory=dict)
    """Whisper models to load at the start, by name: a folder, or None for the store's."""


@dataclass(frozen=True)
class Service:
    """`NAME.proto` declares `NameService`, and `trunkline.NAME.service` has such a class."""

    name: str
    arguments: Callable[[ServiceSettings], tuple[object, ...]]
    """Those of that class."""
    is_optional: bool = False
    """It runs inside the gateway until it is given an address, and never holds up readiness."""
    computes: bool = True
    """If not, it mostly waits on others, and so does not queue for a core."""

    @property
    def descriptor(self) -> ServiceDescriptor:
        file = pkgutil.resolve_name(f"trunkline.runtime.rpc.proto.{self.name}_pb2:DESCRIPTOR")
        descriptor: ServiceDescriptor = file.services_by_name[f"{self.name.title()}Service"]
        return descriptor

    def make(self, settings: ServiceSettings) -> object:
        """Its code is imported only now, so that `trunkline parse` never loads the encoder."""
        kind = pkgutil.resolve_name(f"trunkline.{self.name}.service:{self.descriptor.name}")
        return kind(*self.arguments(settings))


# Default ports go by position, so a new service goes at the end.
_SERVICES = (
    Service("features", lambda s: (s.encoder,)),
    Service("acoustic", lambda s: (s.model,)),
    Service("lm", lambda s: (s.grammars,)),
    Service("rerank", lambda s: (s.grammars,)),
    Service("compound", lambda s: (), is_optional=True),
    Service(
        "dialog",
        lambda s: (s.redis, s.session_seconds, s.backend_addresses, shipped_backend),
        computes=False,
    ),
    Service("whisper", lambda s: (s.transcribers,), is_optional=True),
)
SERVICES = {service.name: service for service in _SERVICES}
PORTS = {name: port for port, name in enumerate((GATEWAY, *SERVICES), 50051)}

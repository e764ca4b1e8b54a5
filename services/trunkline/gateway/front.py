"""What a front is. A new one is a folder here, and a line in `trunkline.server.gateway.FRONTS`."""

from collections.abc import Sequence
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field
from typing import ClassVar, Protocol

from google.protobuf.descriptor import ServiceDescriptor

from trunkline.calls.platform import Platform
from trunkline.calls.resources import Resources
from trunkline.gateway.http.server import HttpServer
from trunkline.runtime.rpc.access import Access
from trunkline.runtime.settings import Decorator


@dataclass(frozen=True)
class Gateway:
    """What fronts attach themselves to."""

    access: Access
    platform: Platform
    resources: Resources
    http: HttpServer
    """Takes routes."""
    servicers: dict[ServiceDescriptor, object] = field(default_factory=dict)
    """What the gRPC port answers."""
    ports: dict[str, AbstractAsyncContextManager[str]] = field(default_factory=dict)
    """Other ports, by protocol. Entering one opens it, and gives its address."""


class Front(Protocol):
    """A dataclass whose fields are given by `OPTIONS`, which are flags of `trunkline serve`."""

    OPTIONS: ClassVar[Sequence[Decorator]]

    def attach(self, gateway: Gateway) -> None:
        """Wrong settings are refused here, before the models are loaded."""

"""The gateway's two tables: its fronts, and the sinks that an operator can turn on."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Iterable, Sequence

from trunkline.calls.platform import Platform
from trunkline.calls.resources import Resources
from trunkline.calls.sinks import SinkSettings
from trunkline.calls.sinks.utterance_log import UtteranceLogSettings
from trunkline.calls.sinks.webhook import WebhookSettings
from trunkline.gateway.audiosocket.front import AudioSocketFront
from trunkline.gateway.console.front import ConsoleFront
from trunkline.gateway.front import Front, Gateway
from trunkline.gateway.grpc.front import GrpcFront
from trunkline.gateway.http.front import HttpFront
from trunkline.gateway.http.server import HttpServer
from trunkline.gateway.twilio.front import TwilioFront
from trunkline.gateway.vosk.front import VoskFront
from trunkline.runtime.rpc.access import Access

FRONTS: Sequence[type[Front]] = (
    GrpcFront,
    HttpFront,
    VoskFront,
    TwilioFront,
    ConsoleFront,
    AudioSocketFront,
)
SINKS: Sequence[type[SinkSettings]] = (
    UtteranceLogSettings,
    WebhookSettings,
)


class AssembledGateway:
    def __init__(
        self,
        access: Access,
        platform: Platform,
        resources: Resources,
        fronts: Iterable[Front],
        sinks: Iterable[SinkSettings],
    ) -> None:
        self.platform = platform
        gateway = Gateway(access, platform, resources, HttpServer(access))
        for front in fronts:
            front.attach(gateway)
        self.servicers, self._ports = gateway.servicers, gateway.ports
        self._sinks = list(filter(None, (settings.sink() for settings in sinks)))

    @contextlib.asynccontextmanager
    async def opened(self) -> AsyncIterator[dict[str, str]]:
        """Gives the address of each protocol that has a port of its own."""
        async with contextlib.AsyncExitStack() as stack:
            stack.callback(asyncio.create_task(self.platform.admission.watch_lag()).cancel)
            for sink in self._sinks:
                self.platform.events.sinks.append(await stack.enter_async_context(sink))
            yield {name: await stack.enter_async_context(p) for name, p in self._ports.items()}

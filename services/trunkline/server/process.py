"""A serving process's life: open the ports, turn ready, and drain when told to stop."""

import asyncio
import contextlib
import logging
import signal
import threading
from dataclasses import dataclass

import click
from google.protobuf.descriptor import ServiceDescriptor

from trunkline.runtime.rpc.access import Access, address
from trunkline.runtime.rpc.server import Server
from trunkline.runtime.telemetry import metrics
from trunkline.server.gateway import AssembledGateway
from trunkline.server.operations import Operations
from trunkline.server.services import Services
from trunkline.server.table import SERVICES

_POLL_SECONDS = 0.1
_LINGER_SECONDS = 1.0
"""For the dialplan to fetch the last call's outcome."""
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Process:
    name: str
    services: Services
    access: Access
    port: int
    operations: Operations
    gateway: AssembledGateway | None

    async def run(self) -> None:
        """SIGTERM drains. SIGINT, or SIGTERM again, stops at once."""
        told, hurried = asyncio.Event(), asyncio.Event()
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGTERM, lambda: (hurried if told.is_set() else told).set())
        loop.add_signal_handler(signal.SIGINT, hurried.set)
        server = Server(self._servicers(), self.access.keys, self.services.pressure)
        async with contextlib.AsyncExitStack() as stack:
            addresses = await self._open_gateway(stack)
            stack.push_async_callback(server.stop)
            await server.set_ready(self.services.is_connected)
            for protocol, at in (addresses | await self._open(server)).items():
                click.echo(f"{protocol} listening on {at}")
            ends = [asyncio.create_task(job) for job in (self._serve(server, told), hurried.wait())]
            done, _ = await asyncio.wait(ends, return_when=asyncio.FIRST_COMPLETED)
            for task in ends:
                task.cancel()
            if self.gateway:
                await self.gateway.platform.admission.hang_up()
            done.pop().result()

    def _servicers(self) -> dict[ServiceDescriptor, object]:
        if self.gateway:
            return self.gateway.servicers
        return {SERVICES[self.name].descriptor: getattr(self.services, self.name)}

    async def _open_gateway(self, stack: contextlib.AsyncExitStack) -> dict[str, str]:
        if not self.gateway:
            return {}
        if pod := self.operations.pod_name:
            from trunkline.runtime.rpc.kubernetes import DeletionCost

            follow, admission = DeletionCost(pod).follow, self.gateway.platform.admission
            threading.Thread(target=follow, args=[lambda: admission.calls], daemon=True).start()
        return await stack.enter_async_context(self.gateway.opened())

    async def _open(self, server: Server) -> dict[str, str]:
        addresses, host = {}, self.access.host
        if (port := self.operations.metrics_port) is not None:
            addresses["metrics"] = address(host, metrics.serve(host, port, bool(self.gateway)))
        main = await server.start(host, self.port, self.access.tls)
        if (port := self.operations.health_port) is not None:
            addresses["health"] = await server.start_probes(host, port)
        return addresses | {self.name: main}

    async def _serve(self, server: Server, told: asyncio.Event) -> None:
        while not (self.services.is_connected or told.is_set()):
            await asyncio.sleep(_POLL_SECONDS)
        await server.set_ready(True)
        await told.wait()
        await server.set_ready(False)
        _log.info("Draining.")
        await asyncio.sleep(self.operations.drain_delay)
        await asyncio.gather(self._finish_calls(), server.drain(self.operations.drain_seconds))

    async def _finish_calls(self) -> None:
        if not self.gateway:
            return
        admission = self.gateway.platform.admission
        admission.is_draining, had_calls = True, bool(admission.calls)
        try:
            async with asyncio.timeout(self.operations.drain_seconds):
                while admission.calls:
                    await asyncio.sleep(_POLL_SECONDS)
                await asyncio.sleep(_LINGER_SECONDS * had_calls)
        except TimeoutError:
            _log.warning("Calls that outlasted --drain-seconds are ended: %d.", admission.calls)

"""A serving process's life: open the ports, turn ready, and drain when told to stop."""

import asyncio
import contextlib
import logging
import signal
import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING

import click

from trunkline.calls.admission import Switchboard
from trunkline.calls.sinks.utterance_log import UtteranceLog
from trunkline.runtime.rpc.access import ApiKeys, Tls, address
from trunkline.runtime.rpc.server import Server
from trunkline.runtime.telemetry import metrics
from trunkline.server.operations import Operations
from trunkline.server.services import Services

if TYPE_CHECKING:
    from trunkline.server.fronts import Telephony

_POLL_SECONDS = 0.1
_LINGER_SECONDS = 1.0
"""For the dialplan to fetch the last call's outcome."""
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Process:
    name: str
    services: Services
    host: str
    port: int
    keys: ApiKeys
    tls: Tls | None
    operations: Operations
    telephony: "Telephony | None"
    """Only the gateway has it."""

    async def run(self) -> None:
        """SIGTERM drains. SIGINT, or SIGTERM again, stops at once."""
        told, hurried = asyncio.Event(), asyncio.Event()
        loop = asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGTERM, lambda: (hurried if told.is_set() else told).set())
        loop.add_signal_handler(signal.SIGINT, hurried.set)
        server = Server(self.services.servicers(self.name), self.keys, self.services.pressure)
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
            if self._switchboard:
                await self._switchboard.hang_up()
            done.pop().result()

    @property
    def _switchboard(self) -> Switchboard | None:
        return self.services.gateway.switchboard if self.telephony else None

    async def _open_gateway(self, stack: contextlib.AsyncExitStack) -> dict[str, str]:
        switchboard, settings = self._switchboard, self.operations
        if not (switchboard and self.telephony):
            return {}
        from trunkline.server.fronts import listening

        stack.callback(asyncio.create_task(switchboard.watch_lag()).cancel)
        if settings.utterance_log:
            log = UtteranceLog(settings.utterance_log, settings.utterance_log_days)
            switchboard.reports.utterances = log
            stack.callback(log.close)
        if settings.pod_name:
            from trunkline.runtime.rpc.kubernetes import DeletionCost

            follow = DeletionCost(settings.pod_name).follow
            threading.Thread(target=follow, args=[lambda: switchboard.calls], daemon=True).start()
        desk = self.services.gateway.dialog_calls.desk
        return await stack.enter_async_context(listening(self.telephony, desk))

    async def _open(self, server: Server) -> dict[str, str]:
        addresses, host = {}, self.host
        if (port := self.operations.metrics_port) is not None:
            addresses["metrics"] = address(host, metrics.serve(host, port, bool(self.telephony)))
        main = await server.start(host, self.port, self.tls)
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
        if not (switchboard := self._switchboard):
            return
        switchboard.is_draining, had_calls = True, bool(switchboard.calls)
        try:
            async with asyncio.timeout(self.operations.drain_seconds):
                while switchboard.calls:
                    await asyncio.sleep(_POLL_SECONDS)
                await asyncio.sleep(_LINGER_SECONDS * had_calls)
        except TimeoutError:
            _log.warning("Calls that outlasted --drain-seconds are ended: %d.", switchboard.calls)

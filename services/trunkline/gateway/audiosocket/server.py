"""Asterisk's AudioSocket: admits each connection, and finds what its call is to do."""

import asyncio
import contextlib
import ipaddress
import json
import logging
import uuid
from collections import OrderedDict
from collections.abc import Sequence

from trunkline.audio.frames import Framer
from trunkline.audio.line import LINE_RATE_HZ
from trunkline.calls.drivers.phone import run_phone_call
from trunkline.calls.line import Line
from trunkline.calls.parameters import Parameters
from trunkline.calls.platform import Platform
from trunkline.calls.resources import Resources
from trunkline.calls.timeouts import within_setup_limit
from trunkline.gateway.audiosocket.line import HANG_UP, UUID, AudioSocketLine
from trunkline.gateway.audiosocket.ticker import Ticker
from trunkline.runtime.errors import BusyError, InputError, TrunklineError

Address = ipaddress.IPv4Address | ipaddress.IPv6Address
Network = ipaddress.IPv4Network | ipaddress.IPv6Network
_MAX_EXPECTED_CALLS = 10_000
_log = logging.getLogger(__name__)


class AudioSocketServer:
    def __init__(
        self, platform: Platform, resources: Resources, allowed: Sequence[Network]
    ) -> None:
        self._platform, self._resources, self._allowed = platform, resources, allowed
        self._expected: OrderedDict[str, Parameters] = OrderedDict()
        self._beat = Ticker()
        self._shared, self._admit = platform.shared, platform.admission.for_front("audiosocket")

    async def expect(self, call_id: str, parameters: Parameters) -> None:
        """AudioSocket carries only a UUID, so the dialplan gives the rest beforehand."""
        self._expected[call_id] = parameters
        if len(self._expected) > _MAX_EXPECTED_CALLS:
            self._expected.popitem(last=False)
        self._shared.put("parameters", call_id, json.dumps(parameters).encode())
        await self._shared.flush("parameters", call_id)

    async def _parameters(self, call_id: str) -> Parameters:
        own = self._expected.pop(call_id, ())
        shared = await self._shared.get("parameters", call_id)
        return [(name, value) for name, value in json.loads(shared)] if shared else own

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        peer = ipaddress.ip_address((writer.get_extra_info("peername") or ["0.0.0.0"])[0])
        # asyncio would log a traceback for each connection that is still open when the server ends.
        with contextlib.suppress(asyncio.CancelledError):
            await self._serve(AudioSocketLine(reader, writer, self._beat), peer)

    async def _serve(self, line: AudioSocketLine, peer: Address) -> None:
        try:
            if not any(peer in network for network in self._allowed):
                raise InputError(f"{peer} is not in --audiosocket-allow.")
            with self._admit():
                await self._converse(line)
        except BusyError:
            pass  # They are counted. To log each would add to the overload.
        except TrunklineError as error:
            _log.warning("An AudioSocket call was ended: %r", str(error))
        except OSError:
            pass
        finally:
            await line.hang_up()

    async def _converse(self, line: AudioSocketLine) -> None:
        kind, payload = await within_setup_limit(line.read())
        if kind == HANG_UP:
            return
        if kind != UUID or len(payload) != 16:
            raise InputError("The first frame must be a 16-byte UUID.")
        call_id = str(uuid.UUID(bytes=payload))
        parameters = await self._parameters(call_id)
        described = Line(Framer("pcm16", LINE_RATE_HZ), call_id, playout=line)
        await run_phone_call(self._platform, self._resources, parameters, described, line.receive)

"""Sends each finished call to the operator's URL."""

import asyncio
import contextlib
import hmac
import json
import logging
import os
import re
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import aiohttp
import click

from trunkline.calls.events import CallEvent, Ended, Sink
from trunkline.calls.sinks.outcomes import as_json
from trunkline.runtime.settings import Decorator, setting
from trunkline_client._proto.recognizer_pb2 import Call

MAX_WAITING = 1000
RETRY_SECONDS = (0.0, 1.0, 5.0, 25.0)
_TIMEOUT_SECONDS = 5
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class WebhookSettings:
    webhook_url: str | None

    OPTIONS: ClassVar[Sequence[Decorator]] = (
        setting("--webhook-url", metavar="URL", help="Post each finished call here."),
    )

    def sink(self) -> contextlib.AbstractAsyncContextManager[Sink] | None:
        if self.webhook_url and not re.match(r"https?://[^/\s]+", self.webhook_url):
            raise click.UsageError("--webhook-url must start with https:// or http://, and a host.")
        return _opened(self.webhook_url) if self.webhook_url else None


@contextlib.asynccontextmanager
async def _opened(url: str) -> AsyncIterator[Sink]:
    secret = os.environ.get("TRUNKLINE_WEBHOOK_SECRET", "")
    async with contextlib.aclosing(Webhook(url, secret)) as webhook:
        yield webhook


class Webhook:
    """No call ever waits for it. The URL may hold a secret, and so is never logged."""

    def __init__(self, url: str, secret: str) -> None:
        self._url, self._secret = url, secret
        self._session = aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(total=_TIMEOUT_SECONDS))
        self._sending: set[asyncio.Task[None]] = set()

    def __call__(self, event: CallEvent) -> None:
        if isinstance(event, Ended) and event.outcome.call_id:
            self._send(event.outcome)

    def _send(self, call: Call) -> None:
        if len(self._sending) >= MAX_WAITING:
            _log.warning(
                "The webhook is %d calls behind; call %s was not sent", MAX_WAITING, call.call_id
            )
            return
        task = asyncio.create_task(self._deliver(call.call_id, json.dumps(as_json(call)).encode()))
        self._sending.add(task)
        task.add_done_callback(self._sending.discard)

    async def aclose(self) -> None:
        if self._sending:
            await asyncio.wait(self._sending, timeout=_TIMEOUT_SECONDS)
        for task in self._sending:
            task.cancel()
        await self._session.close()

    async def _deliver(self, call_id: str, body: bytes) -> None:
        headers = {"Content-Type": "application/json"}
        if self._secret:
            headers["X-Trunkline-Signature"] = (
                "sha256=" + hmac.digest(self._secret.encode(), body, "sha256").hex()
            )
        for delay in RETRY_SECONDS:
            await asyncio.sleep(delay)
            try:
                async with self._session.post(
                    self._url, data=body, headers=headers, allow_redirects=False
                ) as reply:
                    if reply.status < 300:
                        return
                    cause = f"status {reply.status}"
            except (aiohttp.ClientError, TimeoutError) as error:
                cause = type(error).__name__
        _log.warning("The webhook did not take call %s: %s", call_id, cause)

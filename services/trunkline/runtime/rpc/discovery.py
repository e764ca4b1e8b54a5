"""Finds a service's replicas: from a list of names and addresses, or from Kubernetes."""

import logging
import re
import socket
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from trunkline.runtime.errors import InputError
from trunkline.runtime.rpc.access import address
from trunkline.runtime.telemetry import metrics

RESOLVE_SECONDS = 2.0
MAX_NAMES = 1000
_LABEL = r"[a-z0-9](?:[-a-z0-9]{0,61}[a-z0-9])?"
_KUBERNETES = re.compile(rf"kubernetes://({_LABEL})(?:\.({_LABEL}))?:(\d{{1,5}})", re.IGNORECASE)
_HOST = re.compile(r"(?:\[([0-9A-Fa-f:.]+)]|([\w.-]{1,253})):(\d{1,5})", re.ASCII)
_log = logging.getLogger(__name__)

Found = Callable[[dict[str, str]], None]
"""Takes every replica's address, with the name that its certificate must have."""


class Discovery(Protocol):
    def follow(self, found: Found, stop: threading.Event) -> None:
        """Until `stop`. While it cannot look, the replicas that it last found stay."""


def discovery(service: str, given: str) -> Discovery:
    if (named := _KUBERNETES.fullmatch(given.strip())) and 0 < int(named[3]) < 2**16:
        from trunkline.runtime.rpc.kubernetes import EndpointSlices

        return EndpointSlices(service, named[1].lower(), (named[2] or "").lower(), int(named[3]))
    hosts = [_HOST.fullmatch(each) for each in given.replace(",", " ").split()]
    pairs = [(host[1] or host[2], int(host[3])) for host in hosts if host]
    if not 0 < len(pairs) == len(hosts) <= MAX_NAMES or not all(0 < p < 2**16 for _, p in pairs):
        raise InputError(
            f"--{service}-address is {given[:200]!r}. Write HOST:PORT, up to {MAX_NAMES:,} of them "
            "with commas between, or kubernetes://SERVICE[.NAMESPACE]:PORT."
        )
    return Names(service, pairs)


@dataclass(frozen=True)
class Names:
    """gRPC would look a name up again only when a connection broke, and leave new replicas idle."""

    service: str
    hosts: Sequence[tuple[str, int]]

    def follow(self, found: Found, stop: threading.Event) -> None:
        failures = Failures(self.service)
        known: dict[tuple[str, int], list[str]] = {}
        while not stop.is_set():
            faults = []
            for host, port in self.hosts:
                try:
                    answers = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
                    known[host, port] = [address(str(each[4][0]), port) for each in answers]
                except (OSError, UnicodeError):
                    faults.append(f"{host} does not resolve")
            failures.note(", ".join(faults))
            found({at: host for (host, _), addresses in known.items() for at in addresses})
            stop.wait(RESOLVE_SECONDS)


class Failures:
    """Counts each, and logs one only if it differs from the last."""

    def __init__(self, service: str) -> None:
        self._service, self._last = service, ""
        self._count = metrics.discovery_errors.labels(service)

    def note(self, cause: str) -> None:
        """An empty cause is a success."""
        self._count.inc(bool(cause))
        if cause and cause != self._last:
            _log.warning("The replicas of %s cannot be looked up: %s", self._service, cause)
        self._last = cause

"""Trunkline's commands as real processes, on free loopback ports."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from trunkline.server.table import SERVICES

COMMAND = (sys.executable, "-m", "trunkline")
INNER = tuple(name for name in SERVICES if name != "whisper")
"""Those that a deployment runs unless it is told otherwise."""
_OTHER_PORTS = ("http", "audiosocket", "metrics", "health")


def free_port() -> int:
    """For a program that cannot be given port 0, or for an address where nothing listens."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _environment(extra: Mapping[str, str] | None) -> dict[str, str]:
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("TRUNKLINE_")}
    return inherited | dict(extra or {})


def trunkline(*arguments: object, env: Mapping[str, str] | None = None, **options: Any) -> Any:
    return subprocess.run([*COMMAND, *map(str, arguments)], env=_environment(env), **options)


class Server:
    """It starts at once. Asking for an address waits until it is ready."""

    def __init__(
        self,
        *arguments: object,
        env: Mapping[str, str] | None = None,
        command: Sequence[str] = COMMAND,
    ) -> None:
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115
        self._addresses: dict[str, str] = {}
        self.process = subprocess.Popen(
            [*command, "serve", "--port", "0", *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=_environment(env),
            text=True,
        )

    @property
    def address(self) -> str:
        return self.address_of("grpc")

    def address_of(self, protocol: str) -> str:
        while "grpc" not in self._addresses:
            words = self.process.stdout.readline().split()
            if not words:
                raise RuntimeError(f"The server did not start:\n{self.log()}")
            self._addresses[words[0] if words[0] in _OTHER_PORTS else "grpc"] = words[-1]
        return self._addresses[protocol]

    def log(self) -> str:
        self._log.seek(0)
        return self._log.read()

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.communicate(timeout=30)
        finally:
            self.process.kill()
            self._log.close()


@contextlib.contextmanager
def separate_services(
    *gateway_flags: object, env: Mapping[str, str] | None = None
) -> Iterator[dict[str, Server]]:
    with contextlib.ExitStack() as stack:
        servers = {name: stack.enter_context(Server(name, env=env)) for name in INNER}
        flags = [f"--{name}-address={server.address}" for name, server in servers.items()]
        yield servers | {
            "gateway": stack.enter_context(Server("gateway", *flags, *gateway_flags, env=env))
        }

"""The way to a server, for the commands on text, which have no use for an acoustic model."""

from dataclasses import dataclass
from pathlib import Path

from trunkline.cli.options import Where, server_settings
from trunkline.runtime.settings import grouped
from trunkline_client import Client


@dataclass(frozen=True)
class Server:
    server: str | None
    tls: bool
    ca_file: Path | None

    def client(self) -> Client:
        return Where(self.server, self.tls, self.ca_file, None, None).client()


server_options = grouped("where", Server, *server_settings)

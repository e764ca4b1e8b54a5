"""The settings of `trunkline serve` for who may connect."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import click

from trunkline.runtime.errors import InputError
from trunkline.runtime.files.textfile import read_text
from trunkline.runtime.rpc.access import Access, ApiKeys, Tls, is_loopback, read_trusted
from trunkline.runtime.rpc.replica import Credentials
from trunkline.runtime.settings import FILE, grouped, setting


@dataclass(frozen=True)
class AccessSettings:
    host: str
    api_keys_file: Path | None
    allow_unauthenticated: bool
    tls_cert: Path | None
    tls_key: Path | None
    services_ca_file: Path | None

    def keys(self) -> list[str]:
        """Secrets come from the environment or a file: any user can read a command line."""
        keys = os.environ.get("TRUNKLINE_API_KEYS", "").replace(",", " ").split()
        if self.api_keys_file:
            lines = (line.strip() for line in read_text(self.api_keys_file, 2**20).split("\n"))
            listed = [line for line in lines if line and not line.startswith("#")]
            if not listed:
                raise InputError(f"{self.api_keys_file}: holds no keys. Put one on each line.")
            keys += listed
        if not (keys or self.is_open):
            raise InputError(
                f"Listening on {self.host} lets other machines in. Set TRUNKLINE_API_KEYS or "
                "--api-keys-file, or say --allow-unauthenticated."
            )
        return keys

    def credentials(self, keys: Sequence[str]) -> Credentials:
        """For the gateway to reach the other services with."""
        trusted = read_trusted(self.services_ca_file) if self.services_ca_file else None
        return Credentials(keys[0] if keys else "", trusted)

    @property
    def is_open(self) -> bool:
        return self.allow_unauthenticated or is_loopback(self.host)

    def checked(self, keys: Sequence[str]) -> Access:
        return Access(self.host, ApiKeys(keys), self._tls(), self.is_open)

    def _tls(self) -> Tls | None:
        if not (self.tls_cert or self.tls_key):
            return None
        if not (self.tls_cert and self.tls_key):
            raise click.UsageError("Give both --tls-cert and --tls-key.")
        tls = Tls(self.tls_cert, self.tls_key)
        tls.context()
        return tls


access_options = grouped(
    "access",
    AccessSettings,
    setting("--host", default="127.0.0.1", show_default=True, help="The address to listen on."),
    setting("--api-keys-file", type=FILE, help="The keys that callers may show, one a line."),
    setting("--allow-unauthenticated", is_flag=True, help="Let other machines in with no key."),
    setting(
        "--tls-cert",
        type=FILE,
        help="A PEM certificate chain, for gRPC and HTTP.",
    ),
    setting("--tls-key", type=FILE, help="Its PEM key."),
    setting(
        "--services-ca-file",
        type=FILE,
        help="Reach the other services over TLS, and trust these PEM certificates.",
    ),
)

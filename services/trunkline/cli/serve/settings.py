"""The settings of `trunkline serve` for who may connect, and for telephony calls."""

import ipaddress
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trunkline.application.catalog import Catalog
from trunkline.cli import options
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.textfile import read_text
from trunkline.runtime.rpc.access import ApiKeys, Tls, is_loopback, read_trusted
from trunkline.runtime.rpc.replica import Credentials

if TYPE_CHECKING:
    from trunkline.server.fronts import Telephony

PORT = click.IntRange(0, 65535)


@dataclass(frozen=True)
class Access:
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

    def tls(self) -> Tls | None:
        if not (self.tls_cert or self.tls_key):
            return None
        if not (self.tls_cert and self.tls_key):
            raise click.UsageError("Give both --tls-cert and --tls-key.")
        tls = Tls(self.tls_cert, self.tls_key)
        tls.context()
        return tls


access_options = options.grouped(
    "access",
    Access,
    options.setting(
        "--host", default="127.0.0.1", show_default=True, help="The address to listen on."
    ),
    options.setting(
        "--api-keys-file", type=options.FILE, help="The keys that callers may show, one a line."
    ),
    options.setting(
        "--allow-unauthenticated", is_flag=True, help="Let other machines in with no key."
    ),
    options.setting(
        "--tls-cert",
        type=options.FILE,
        help="A PEM certificate chain, for gRPC and HTTP.",
    ),
    options.setting("--tls-key", type=options.FILE, help="Its PEM key."),
    options.setting(
        "--services-ca-file",
        type=options.FILE,
        help="Reach the other services over TLS, and trust these PEM certificates.",
    ),
)


@dataclass(frozen=True)
class Calls:
    http_port: int | None
    audiosocket_port: int | None
    max_calls: int | None
    default_grammars: Sequence[str]
    grammar_dir: Path | None
    prompt_dir: Path | None
    audiosocket_allow: Sequence[str]
    allow_origin: Sequence[str]
    public_url: str | None
    webhook_url: str | None
    console: bool | None
    transcribe: Path | None

    def telephony(
        self, access: Access, keys: ApiKeys, catalog: Catalog, default_app: str
    ) -> "Telephony":
        from trunkline.calls.resources import read_library
        from trunkline.gateway.http.server import HttpAccess
        from trunkline.server.fronts import Telephony

        for flag, url in (("--webhook-url", self.webhook_url), ("--public-url", self.public_url)):
            if url and not re.match(
                r"(https?|wss?)://[^/\s]+" if flag == "--public-url" else r"https?://[^/\s]+", url
            ):
                raise click.UsageError(f"{flag} must start with https:// or http://, and a host.")
        has_console = is_loopback(access.host) if self.console is None else self.console
        if self.transcribe and (self.http_port is None or not has_console):
            raise click.UsageError("--transcribe needs --http-port, and the --console.")
        origins = [origin.lower().rstrip("/") for origin in _split(self.allow_origin)]
        token = os.environ.get("TRUNKLINE_TWILIO_AUTH_TOKEN", "")
        return Telephony(
            host=access.host,
            http_port=self.http_port,
            audiosocket_port=self.audiosocket_port,
            tls=access.tls(),
            access=HttpAccess(
                keys, token, self.public_url or "", origins, is_loopback(access.host)
            ),
            audiosocket_networks=self._networks(access),
            library=read_library(
                self.grammar_dir,
                self.prompt_dir,
                list(map(options.named_grammar, self.default_grammars)),
                catalog,
                default_app,
            ),
            webhook_url=self.webhook_url or "",
            webhook_secret=os.environ.get("TRUNKLINE_WEBHOOK_SECRET", ""),
            has_console=has_console,
            sheet=self.transcribe,
        )

    def _networks(self, access: Access) -> list[ipaddress.IPv4Network | ipaddress.IPv6Network]:
        """AudioSocket has no credentials, so an API key does not protect it."""
        if self.audiosocket_port is not None and not (self.audiosocket_allow or access.is_open):
            raise InputError(
                f"AudioSocket on {access.host} lets other machines in. Name them with "
                "--audiosocket-allow, or say --allow-unauthenticated."
            )
        try:
            return [
                ipaddress.ip_network(n, strict=False)
                for n in _split(self.audiosocket_allow) or ("0.0.0.0/0", "::/0")
            ]
        except ValueError as error:
            raise click.UsageError(f"--audiosocket-allow: {error}.") from None


def _split(values: Sequence[str]) -> list[str]:
    return [part for value in values for part in value.replace(",", " ").split()]


call_options = options.grouped(
    "calls",
    Calls,
    options.setting(
        "--http-port",
        type=PORT,
        metavar="P",
        help="Serve /vosk, /twilio, /calls and /console here.",
    ),
    options.setting(
        "--audiosocket-port", type=PORT, metavar="P", help="Serve Asterisk's AudioSocket here."
    ),
    options.setting(
        "--max-calls",
        type=click.IntRange(1, 10**5),
        metavar="N",
        help="Refuse live calls past this.  [default: 50 a core]",
    ),
    options.setting(
        "--grammar",
        "default_grammars",
        multiple=True,
        metavar="G",
        help="For telephony calls that name none.",
    ),
    options.setting(
        "--grammar-dir",
        type=options.FOLDER,
        metavar="DIR",
        help="Grammars that telephony calls may name.",
    ),
    options.setting(
        "--prompt-dir",
        type=options.FOLDER,
        metavar="DIR",
        help="Recordings that telephony calls may name.",
    ),
    options.setting(
        "--audiosocket-allow",
        multiple=True,
        metavar="CIDR",
        help="Addresses that may use AudioSocket.",
    ),
    options.setting(
        "--allow-origin", multiple=True, metavar="URL", help="Web pages that may connect."
    ),
    options.setting(
        "--public-url", metavar="URL", help="This server as Twilio reaches it, when behind a proxy."
    ),
    options.setting("--webhook-url", metavar="URL", help="Post each finished call here."),
    click.option(
        "--console/--no-console",
        default=None,
        envvar="TRUNKLINE_CONSOLE",
        show_envvar=True,
        help="Serve the browser console on the HTTP port.  [default: only on loopback]",
    ),
    options.setting(
        "--transcribe",
        type=options.FILE,
        metavar="SHEET",
        help="Serve a sheet of `trunkline adapt` at /console/transcribe.",
    ),
)

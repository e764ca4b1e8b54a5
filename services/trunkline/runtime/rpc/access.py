"""Who may connect: API keys, TLS, and what counts as this machine."""

import hashlib
import hmac
import ipaddress
import ssl
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from trunkline.runtime.errors import AccessError, InputError
from trunkline.runtime.files.textfile import read_text

MIN_KEY_CHARACTERS = 8
BACKLOG = 1024
"""Connections that may wait to be accepted on a port."""


class ApiKeys:
    """With no keys, everyone is let in. Several are allowed so that one can be replaced."""

    def __init__(self, keys: Sequence[str] = ()) -> None:
        for number, key in enumerate(keys, 1):
            if len(key) < MIN_KEY_CHARACTERS or not all("!" <= c <= "~" for c in key):
                raise InputError(
                    f"API key {number} must be at least {MIN_KEY_CHARACTERS} ASCII characters, "
                    "with no spaces."
                )
        self._digests = [_digest(key) for key in keys]

    def __bool__(self) -> bool:
        return bool(self._digests)

    def check(self, authorization: str | bytes | None) -> None:
        """All the digests are compared, so the time shows neither a key's length nor its place."""
        scheme, _, key = str(authorization or "").partition(" ")
        given = _digest(key.strip() if scheme.lower() == "bearer" else "")
        if self._digests and not sum(hmac.compare_digest(given, known) for known in self._digests):
            raise AccessError('The API key is missing or wrong. Send "authorization: Bearer KEY".')


@dataclass(frozen=True)
class Tls:
    certificate: Path
    key: Path

    def context(self) -> ssl.SSLContext:
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        try:
            context.load_cert_chain(self.certificate, self.key, password="")
        except OSError as error:
            raise InputError(
                f"{self.certificate} and {self.key} are not a PEM certificate and its unencrypted "
                f"key: {error.strerror}."
            ) from None
        return context


@dataclass(frozen=True)
class Access:
    """Where a process listens, and whom it lets in."""

    host: str
    keys: ApiKeys
    tls: Tls | None
    is_open: bool
    """Others may come in with no credentials, or only this machine can reach it."""

    @property
    def is_local(self) -> bool:
        return is_loopback(self.host)


def read_trusted(path: Path) -> bytes:
    """gRPC would take a wrong file in silence, and then fail every connection."""
    text = read_text(path, 16 * 2**20)
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=text)
    except (ssl.SSLError, ValueError, TypeError):
        raise InputError(f"{path}: holds no PEM certificate.") from None
    return text.encode()


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def cannot_listen(host: str, port: int) -> InputError:
    return InputError(
        f"Cannot listen on {address(host, port)}: the port is taken, or the host is not this one."
    )


def _digest(key: str) -> bytes:
    return hashlib.sha256(key.encode(errors="replace")).digest()

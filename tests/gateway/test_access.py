import base64
import contextlib
import hmac
import socket
import ssl
from http.client import HTTPConnection, HTTPSConnection

import pytest
import trustme

from testkit.grammars import YES_NO
from testkit.peers import Asterisk, http
from testkit.processes import Server, trunkline
from trunkline_client import Client, NotFoundError, TrunklineError, UnavailableError

KEY, OLD_KEY, TOKEN = "key-in-use-1234", "key-on-its-way-out", "twilio-token"


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    folder, ca = tmp_path_factory.mktemp("tls"), trustme.CA()
    ca.cert_pem.write_to_path(folder / "ca.pem")
    ca.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(folder / "server.pem")
    (folder / "keys").write_text(f"# rotated\r\n{OLD_KEY}\r\n\r\n", "utf-16")
    return folder


@pytest.fixture(scope="module")
def context(authority):
    return ssl.create_default_context(cafile=authority / "ca.pem")


@pytest.fixture(scope="module")
def guarded(authority):
    flags = [
        "--http-port=0",
        "--audiosocket-port=0",
        "--audiosocket-allow=127.0.0.2/32",
        "--grammar=builtin:boolean",
        f"--tls-cert={authority}/server.pem",
        f"--tls-key={authority}/server.pem",
        f"--api-keys-file={authority}/keys",
        "--allow-origin=https://console.example",
        "--public-url=https://voice.example/asr",
    ]
    with Server(
        *flags, env={"TRUNKLINE_API_KEYS": KEY, "TRUNKLINE_TWILIO_AUTH_TOKEN": TOKEN}
    ) as server:
        yield server
        assert [
            secret for secret in (KEY, OLD_KEY, TOKEN, "Traceback") if secret in server.log()
        ] == []


def upgrade_status(server, path, ssl=None, origin=None, additional_headers=None):
    """Over `http.client`: a WebSocket client that reads and writes TLS on two threads can hang."""
    address = server.address_of("http")
    peer = HTTPSConnection(address, context=ssl) if ssl else HTTPConnection(address)
    headers = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": base64.b64encode(bytes(16)).decode(),
        **({"Origin": origin} if origin else {}),
        **(additional_headers or {}),
    }
    with contextlib.closing(peer):
        peer.request("GET", path, headers=headers)
        return peer.getresponse().status


def test_grpc_needs_tls_and_a_key(guarded, authority):
    def client(**options):
        return Client(guarded.address, ca_file=authority / "ca.pem", **options)

    assert client(api_key=KEY).parse("yes", YES_NO).match
    assert client(api_key=OLD_KEY).parse("yes", YES_NO).match
    for refused in (client(), client(api_key=KEY + "x")):
        with pytest.raises(TrunklineError, match="UNAUTHENTICATED"):
            refused.parse("yes", YES_NO)
        with pytest.raises(TrunklineError, match="UNAUTHENTICATED"):
            list(refused.stream([], YES_NO, encoding="mulaw"))
    with pytest.raises(UnavailableError):
        Client(guarded.address, api_key=KEY).parse("yes", YES_NO)


def test_http_takes_the_key_in_a_header_or_the_url(guarded, context):
    assert http(guarded, "/calls/x", context=context)[0] == 401
    assert (
        http(guarded, "/calls/x", headers={"Authorization": f"Bearer {KEY}"}, context=context)[0]
        == 404
    )
    assert [
        upgrade_status(guarded, f"/vosk?api_key={key}", ssl=context) for key in (KEY, "wrong", "")
    ] == [101, 401, 401]


def test_a_malformed_request_does_not_put_its_key_in_the_log(guarded, context):
    host, port = guarded.address_of("http").split(":")
    with context.wrap_socket(
        socket.create_connection((host, int(port))), server_hostname=host
    ) as raw:
        raw.sendall(f"GET /vosk?api_key={KEY} \0 HTTP/9\r\n\r\n".encode())
        assert b" 400 " in raw.recv(100)
    assert KEY not in guarded.log()


@pytest.mark.parametrize(
    ("signed", "status"),
    [
        ("wss://voice.example/asr/twilio", 101),
        ("wss://voice.example/asr/twilio/", 101),
        ("wss://elsewhere.example/twilio", 401),
        (None, 401),
    ],
)
def test_twilios_signature(guarded, context, signed, status):
    signature = base64.b64encode(
        hmac.digest(TOKEN.encode(), (signed or "").encode(), "sha1")
    ).decode()
    headers = {"X-Twilio-Signature": signature} if signed else {}
    assert upgrade_status(guarded, "/twilio", ssl=context, additional_headers=headers) == status


def test_only_listed_pages_may_connect(guarded, context, server):
    statuses = [
        upgrade_status(guarded, f"/vosk?api_key={KEY}", ssl=context, origin=f"https://{n}.example")
        for n in ("console", "other")
    ]
    assert statuses == [101, 403]
    assert upgrade_status(server, "/vosk", origin=f"http://{server.address_of('http')}") == 101
    rebound = {"Host": "rebound.example", "Origin": "http://rebound.example"}
    assert http(server, "/calls/x", headers=rebound)[0] == 403


def test_audiosocket_hangs_up_on_an_address_that_is_not_listed(guarded, authority):
    with Asterisk(guarded) as call:
        assert call.read() == (0x00, b"")
    with pytest.raises(NotFoundError):
        Client(guarded.address, ca_file=authority / "ca.pem", api_key=KEY).get_call(call.call_id)


@pytest.mark.parametrize(
    ("flags", "env", "remedy"),
    [
        ([], {}, "--allow-unauthenticated"),
        (["lm"], {}, "--allow-unauthenticated"),
        (["--audiosocket-port=0"], {"TRUNKLINE_API_KEYS": KEY}, "--audiosocket-allow"),
        ([], {"TRUNKLINE_API_KEYS": "short"}, "at least 8"),
    ],
)
def test_it_will_not_listen_beyond_loopback_unprotected(flags, env, remedy):
    done = trunkline(
        "serve",
        "--host=0.0.0.0",
        "--port=0",
        *flags,
        env=env,
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (done.returncode, remedy in done.stderr) == (1, True)

"""What only a running server shows: ports, URLs, metrics, and variables that are not flags."""

import base64
import contextlib
import functools
import hmac
import json
import os
import queue
import re
import shutil
import subprocess
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import grpc
import pytest
from opentelemetry.proto.collector.trace.v1 import trace_service_pb2, trace_service_pb2_grpc
from websockets.exceptions import InvalidStatus

from testkit.peers import http, websocket
from testkit.processes import COMMAND, Server, trunkline
from tests.release import surface
from tests.release.samples import RELEASES, read_json
from trunkline_client import Client, Keys

PORTS = {
    "gateway": 50051,
    "features": 50052,
    "acoustic": 50053,
    "lm": 50054,
    "rerank": 50055,
    "compound": 50056,
    "dialog": 50057,
}
KEY, TOKEN, SECRET = "second-key", "twilio-token", "webhook-secret"
BEARER = {"Authorization": f"Bearer {KEY}"}


class Recorder(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.put((self.path, self.headers, body))
        self.send_response(204 if self.command == "POST" else 503)
        self.end_headers()

    do_GET = do_POST  # noqa: N815

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def recorder():
    """Its URL, and a queue of the requests that it gets."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Recorder) as server:
        server.requests = queue.SimpleQueue()
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", server.requests
        finally:
            server.shutdown()


class Collector(trace_service_pb2_grpc.TraceServiceServicer):
    def __init__(self):
        self.services = queue.SimpleQueue()

    def Export(self, request, context):  # noqa: N802
        for spans in request.resource_spans:
            attributes = {each.key: each.value.string_value for each in spans.resource.attributes}
            self.services.put(attributes["service.name"])
        return trace_service_pb2.ExportTraceServiceResponse()


@pytest.fixture(scope="module")
def collector():
    server, collector = grpc.server(ThreadPoolExecutor(1)), Collector()
    trace_service_pb2_grpc.add_TraceServiceServicer_to_server(collector, server)
    collector.url = f"http://127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    yield collector
    server.stop(None)


@pytest.fixture(scope="module")
def webhook():
    with recorder() as url_and_requests:
        yield url_and_requests


@pytest.fixture(scope="module")
def servers(webhook, collector, tmp_path_factory):
    env = {
        "TRUNKLINE_API_KEYS": f"first-key,{KEY}",
        "TRUNKLINE_TWILIO_AUTH_TOKEN": TOKEN,
        "TRUNKLINE_WEBHOOK_SECRET": SECRET,
        "OTEL_EXPORTER_OTLP_ENDPOINT": collector.url,
        "OTEL_SERVICE_NAME": "phones",
        "OTEL_BSP_SCHEDULE_DELAY": "100",
    }
    sheet = shutil.copytree(RELEASES[0] / "sheet", tmp_path_factory.mktemp("work") / "sheet")
    flags = ["--http-port", 0, "--audiosocket-port", 0, "--webhook-url", webhook[0]]
    flags += ["--transcribe", sheet / "transcripts.tsv"]
    with surface.measured_servers(functools.partial(Server, env=env), *flags) as running:
        yield running


@pytest.fixture(scope="module")
def gateway(servers):
    return servers["gateway"]


@pytest.fixture(scope="module")
def call_id(gateway):
    """That of a finished call."""
    with Client(gateway.address, api_key=KEY) as client:
        list(client.stream([Keys("1")], "builtin:boolean", encoding="pcm16", call_id="keyed"))
    return "keyed"


def test_the_metrics_names_types_and_labels(release, servers):
    scraped = {name: surface.metrics(server) for name, server in servers.items()}
    assert surface.breaks(read_json(release / "surface/metrics.json"), scraped) == []


@pytest.mark.parametrize(
    ("path", "start"),
    [
        ("/", "<!doctype html>"),
        ("/console", "<!doctype html>"),
        ("/console/", "<!doctype html>"),
        ("/console/static/icon.svg", "<svg"),
        ("/console/applications", '{"names": ['),
        ("/console/transcribe", "<!doctype html>"),
        ("/console/transcribe/rows", '[{"path": '),
    ],
)
def test_the_pages(gateway, path, start):
    status, body = http(gateway, f"{path}?api_key={KEY}")
    assert (status, body[: len(start)].lower()) == (200, start)


def test_the_urls_of_calls(gateway, call_id):
    status, body = http(gateway, f"/calls/{call_id}", headers=BEARER)
    assert (status, json.loads(body)["call_id"]) == (200, call_id)
    assert http(gateway, f"/calls/{call_id}?field=interpretation", headers=BEARER) == (200, "true")
    assert http(gateway, f"/calls/{uuid.uuid4()}", b"app=plates", BEARER) == (204, "")


def upgrade_status(gateway, path, headers):
    try:
        with websocket(gateway, path, additional_headers=headers) as socket:
            return socket.response.status_code
    except InvalidStatus as error:
        return error.response.status_code


@pytest.mark.parametrize("path", ["/vosk", "/vosk/", "/console/talk"])
def test_the_websockets_and_the_variable_for_api_keys(gateway, path):
    assert [upgrade_status(gateway, path, headers) for headers in (BEARER, {})] == [101, 401]


@pytest.mark.parametrize("path", ["/twilio", "/twilio/"])
def test_twilios_websocket_and_the_variable_for_its_token(gateway, path):
    url = f"wss://{gateway.address_of('http')}{path}"
    signature = base64.b64encode(hmac.digest(TOKEN.encode(), url.encode(), "sha1")).decode()
    signed = {"X-Twilio-Signature": signature}
    assert [upgrade_status(gateway, path, headers) for headers in (signed, {})] == [101, 401]


def test_the_variable_for_a_commands_api_key(gateway):
    arguments = ["parse", "-g", "builtin:boolean", "--json", "--server", gateway.address]
    done = trunkline(*arguments, env={"TRUNKLINE_API_KEY": KEY}, input=b"yes", capture_output=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["interpretation"] is True


def test_the_variable_for_the_webhooks_secret(webhook, call_id):
    _, headers, body = webhook[1].get(timeout=60)
    digest = hmac.digest(SECRET.encode(), body, "sha256").hex()
    assert headers["X-Trunkline-Signature"] == f"sha256={digest}"


def test_opentelemetrys_variables(collector, call_id):
    assert collector.services.get(timeout=60) == "phones"


def test_the_variable_for_a_clusters_settings(tmp_path):
    with recorder() as (url, requests):
        settings = {
            "current-context": "test",
            "contexts": [{"name": "test", "context": {"cluster": "test", "namespace": "voice"}}],
            "clusters": [{"name": "test", "cluster": {"server": url}}],
        }
        (tmp_path / "config").write_text(json.dumps(settings))
        env = {"KUBECONFIG": str(tmp_path / "config")}
        with Server("--dialog-address", "kubernetes://dialog:50057", env=env) as server:
            assert server.address
            assert "/namespaces/voice/endpointslices" in requests.get(timeout=60)[0]


@pytest.mark.parametrize(("service", "port"), PORTS.items())
def test_a_services_default_port(service, port):
    """A refusal names the port too. A lone gateway would call whoever holds the other ports."""
    arguments = [*COMMAND, "serve", *([] if service == "gateway" else [service])]
    env = {name: value for name, value in os.environ.items() if not name.startswith("TRUNKLINE_")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(arguments, env=env, **pipes) as process:
        try:
            said = next(line for line in process.stdout if "127.0.0.1:" in line)
        finally:
            process.kill()
    assert f"127.0.0.1:{port}" in said


def test_where_a_lone_gateway_says_that_it_looks_for_the_others():
    printed = " ".join(trunkline("serve", "--help", capture_output=True, text=True).stdout.split())
    found = dict(re.findall(r"--(\w+)-address (?:(?! --).)*?127\.0\.0\.1:(\d+)", printed))
    # A lone gateway gives compound's results by itself, which `tests/server` checks.
    inner = {name: str(port) for name, port in PORTS.items() if name not in ("gateway", "compound")}
    assert surface.breaks(inner, found) == []

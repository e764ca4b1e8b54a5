"""A new front or sink is its own code and one line in a table."""

import sys

from testkit.grammars import YES_NO
from testkit.peers import http
from testkit.processes import Server
from testkit.sounds import wav
from testkit.waiting import eventually
from trunkline_client import Client

PROGRAM = """
import contextlib, dataclasses
from aiohttp import web
from trunkline.calls.events import Recognized
from trunkline.runtime.settings import FILE, setting
from trunkline.server import gateway

@dataclasses.dataclass
class Greeter:
    greeting: str
    OPTIONS = (setting("--greeting"),)

    def attach(self, gateway):
        async def greet(request):
            return web.Response(text=self.greeting)

        gateway.http.add_route("GET", "/greeting", greet)

@dataclasses.dataclass
class Causes:
    causes_file: object
    OPTIONS = (setting("--causes-file", type=FILE),)

    def sink(self):
        def write(event):
            if isinstance(event, Recognized):
                self.causes_file.write_text(event.cause)

        return contextlib.nullcontext(write)

gateway.FRONTS += (Greeter,)
gateway.SINKS += (Causes,)

from trunkline.cli.main import run
run()
"""


def test_a_front_and_a_sink_bring_their_own_flags_and_are_guarded(tmp_path):
    key, causes = "a-key-for-tests", tmp_path / "causes"
    env = {"TRUNKLINE_API_KEYS": key, "TRUNKLINE_GREETING": "hello"}
    flags = ["--http-port=0", "--causes-file", causes]
    with Server(*flags, env=env, command=(sys.executable, "-c", PROGRAM)) as server:
        assert http(server, f"/greeting?api_key={key}") == (200, "hello")
        assert http(server, "/greeting")[0] == 401
        with Client(server.address, api_key=key) as client:
            client.recognize(wav("yes"), YES_NO)
        assert eventually(causes.read_text, FileNotFoundError) == "success"

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import shutil

import pytest

from testkit import grammars, sounds
from testkit.processes import Server, free_port
from tests import apps
from trunkline.audio.voice_activity import silero
from trunkline.language.understanding.sentence_encoders.default import default_encoder
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Client, InvalidRequestError


@pytest.fixture(scope="session", autouse=True)
def _hub_models():
    """As a server does when it starts, so that calls in this process are heard as a server's."""
    silero()
    default_encoder(may_pull=True)


@pytest.fixture(scope="session")
def services():
    return Services()


@pytest.fixture(scope="session")
def local(services):
    return LocalClient(services)


@pytest.fixture
def meaning(local):
    """The interpretation of a sentence; `...` if it does not match."""

    def interpret(text, grammar, **options):
        result = local.parse(text, grammar, **options)
        return result.interpretation if result.match else ...

    return interpret


@pytest.fixture
def refusal(local):
    """The message with which a grammar, or a sentence in it, is refused."""

    def message(grammar, text="yes"):
        with pytest.raises(InvalidRequestError) as caught:
            local.parse(text, grammar)
        return str(caught.value)

    return message


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    shutil.copy(grammars.PIZZA, folder)
    (folder / "broken.gram").write_text(grammars.abnf_text("$main = $missing;"))
    (folder / "welcome.wav").write_bytes(
        sounds.wav("Welcome. Please listen carefully, and then say yes, or no.")
    )
    (folder / "short.wav").write_bytes(sounds.wav("Go ahead."))
    return folder


@pytest.fixture(scope="session")
def kiosk(tmp_path_factory):
    folder = apps.write_kiosk(tmp_path_factory.mktemp("applications") / "kiosk")
    (folder / "recordings").mkdir()
    (folder / "recordings/Goodbye.WAV").write_bytes(sounds.as_file(sounds.hiss(0.3, 0.05)))
    return folder


@pytest.fixture(scope="session")
def server(library, kiosk):
    """All services in one process. No test may make it log a traceback."""
    flags = ["--http-port", 0, "--audiosocket-port", 0, "--grammar", "builtin:boolean"]
    flags += ["--app", kiosk.parent, "--metrics-port", 0]
    with Server(*flags, "--grammar-dir", library, "--prompt-dir", library) as running:
        yield running
        assert "Traceback" not in running.log()


@pytest.fixture(scope="session")
def remote(server):
    with Client(server.address) as client:
        yield client


@pytest.fixture
def unused_port():
    return free_port()

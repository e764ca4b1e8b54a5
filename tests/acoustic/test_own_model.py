"""An application that names its own acoustic model, beside the server's."""

import contextlib
import json
import shutil

import pytest

from testkit.grammars import YES_NO
from testkit.processes import Server
from testkit.sounds import chunks, pcm, wav
from tests import apps
from trunkline.acoustic.model import DEFAULT_MODEL
from trunkline.application.catalog import Catalog, read_folder
from trunkline.cli.app.check import check_application
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Application, FinalResult


@pytest.fixture
def own(tmp_path):
    """Its model is the default one, made to doubt everything."""
    definition = apps.FILES["app.yaml"] + "acoustic_model: Ours\n"
    folder = apps.write_kiosk(tmp_path / "own", app=definition)
    shutil.copytree(DEFAULT_MODEL, folder / "ours")
    settings = json.loads((folder / "ours/model.json").read_text())
    settings["calibration"]["utterance"]["output"][-1] = [-100.0]
    (folder / "ours/model.json").write_text(json.dumps(settings))
    return folder


def test_each_application_is_heard_by_its_own_model_on_one_service(own, kiosk):
    with Server("acoustic") as acoustic, contextlib.ExitStack() as stack:
        services = Services(
            addresses={"acoustic": acoustic.address},
            catalog=Catalog([own, kiosk]),
            has_second_pass=False,
        )
        stack.enter_context(services.connected())
        client, coffee = LocalClient(services), wav("coffee")
        heard = [client.recognize(coffee, Application(n, "drink")) for n in ("own", "kiosk", "own")]
        assert [result.status for result in heard] == ["no_match", "match", "no_match"]
        assert heard[0].alternatives[0].text == "coffee"
        assert client.recognize(wav("yes"), YES_NO).match
        assert not client.recognize(wav("yes"), YES_NO, acoustic_model="own").match
        events = client.converse(chunks(pcm(6, "coffee", 2)), "own", encoding="pcm16")
        assert [e.cause for e in events if isinstance(e, FinalResult)] == ["no-match"]


def test_a_model_given_to_a_command_is_heard_in_its_place(own):
    client = LocalClient(Services(catalog=Catalog([own], own_models=False)))
    assert client.recognize(wav("coffee"), Application("own", "drink")).match


def test_a_missing_or_damaged_model_is_found_by_the_check(own):
    (own / "ours/head.safetensors").write_bytes(b"cut")
    [error] = check_application(own).errors
    assert "ours/head.safetensors: cannot be read" in error
    shutil.rmtree(own / "ours")
    [error] = check_application(own).errors
    assert 'app.yaml:5: there is no acoustic model "Ours"' in error


def test_the_work_of_adapting_is_not_sent_with_an_application(own):
    (own / "ours.work").mkdir()
    (own / "ours.work/transcripts.tsv").write_text("path\ttext\n")
    assert not [path for path in read_folder(own).files if "transcripts" in path]

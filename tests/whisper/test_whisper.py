"""With whisper-tiny, really pulled and converted. The speech is synthetic."""

import shutil
import sys

import pytest

from recipes.dictation.words import compared_words
from testkit import music, sounds
from testkit.processes import Server, trunkline
from testkit.waiting import eventually
from tests.release.samples import STORED
from trunkline.runtime import model_store
from trunkline.runtime.errors import ModelError
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import FinalResult, InvalidRequestError, UnavailableError

TINY = "builtin:dictation?transcriber=whisper-tiny"
MESSAGE = "please call me back tomorrow morning"


@pytest.fixture(scope="module")
def tiny():
    try:
        return model_store.pull("whisper-tiny")
    except ModelError as error:
        if any(cause in str(error) for cause in ("did not deliver", "Nothing is pulled", "extra")):
            pytest.skip(f"needs whisper-tiny: {error}")
        raise


def test_english_is_timed_by_the_phones_and_music_is_vetoed(tiny, local):
    result = local.recognize(sounds.wav(1.0, MESSAGE), TINY)
    assert compared_words(result.text) == MESSAGE.split()
    assert result.words[0].start == pytest.approx(1.0, abs=0.15)
    for uri in (f"{TINY};hint=Anna", f"{TINY};hint=Anna;language=de"):
        assert local.recognize(sounds.as_file(music.music(2000).samples), uri).alternatives == ()


def test_another_language_is_timed_by_whisper(tiny, local):
    audio = sounds.wav(2.0, sounds.say("Guten Morgen, ich habe eine Frage", "de-DE"))
    result = local.recognize(audio, TINY, language="de-DE")
    assert compared_words(result.text)[-4:] == ["ich", "habe", "eine", "frage"]
    assert " ".join(word.text for word in result.words) == result.text
    assert 2.0 < result.words[2].start < result.words[-1].end < 5.0
    with pytest.raises(InvalidRequestError, match='does not have the language "xx"'):
        local.recognize(audio, f"{TINY};language=xx")


def test_it_works_beside_a_gmm(tiny):
    [folder] = STORED.glob("*/acoustic/gmm")
    result = LocalClient(Services(folder)).recognize(sounds.wav(MESSAGE), TINY)
    assert compared_words(result.text) == MESSAGE.split()


def test_a_folder_is_served_by_its_name_from_another_process(tiny, tmp_path):
    folder = shutil.copytree(tiny, tmp_path / "Mine")
    with Server("whisper", "--transcriber", folder) as whisper:
        services = Services(addresses={"whisper": whisper.address})
        with services.connected():
            client = LocalClient(services)
            audio, uri = [sounds.pcm(0.3, MESSAGE, 2.5)], "builtin:dictation?transcriber=mine"
            eventually(lambda: client.recognize(sounds.wav(0.3), uri), UnavailableError)
            [final] = [
                e for e in client.stream(audio, uri, encoding="pcm16") if isinstance(e, FinalResult)
            ]
            assert compared_words(final.result.text) == MESSAGE.split()
            with pytest.raises(InvalidRequestError, match="There is no transcriber"):
                client.recognize(sounds.wav(MESSAGE), f"builtin:dictation?transcriber={folder}")


def test_a_request_downloads_nothing(tmp_path, monkeypatch):
    pytest.importorskip("ctranslate2")
    monkeypatch.setenv("TRUNKLINE_MODELS_DIR", str(tmp_path))
    with pytest.raises(InvalidRequestError, match="trunkline models pull whisper-tiny"):
        LocalClient(Services()).recognize(sounds.wav(MESSAGE), TINY)
    assert list(tmp_path.iterdir()) == []


def test_without_the_extra_the_error_names_it(tmp_path, monkeypatch):
    monkeypatch.setenv("TRUNKLINE_MODELS_DIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "ctranslate2", None)
    with pytest.raises(ModelError, match=r"trunkline\[whisper\]"):
        model_store.pull("whisper-tiny")
    with pytest.raises(InvalidRequestError, match=r"trunkline\[whisper\]"):
        LocalClient(Services()).recognize(sounds.wav(MESSAGE), TINY)


def test_a_folder_that_is_no_model_is_named(tmp_path):
    pytest.importorskip("ctranslate2")
    arguments = "recognize", "--dictation", "--transcriber", tmp_path, "call.wav"
    done = trunkline(*arguments, capture_output=True, text=True)
    assert f"{tmp_path}: cannot be loaded as Whisper" in done.stderr
    assert "Traceback" not in done.stderr

"""With no model: the fallback detector, and which commands go looking for Silero's."""

import json
import os

import numpy as np
import pytest

from testkit import voices
from testkit.model_hub import ModelHub
from testkit.processes import Server, trunkline
from testkit.sounds import hiss, pcm, wav
from trunkline.audio import voice_activity
from trunkline.audio.frames import FRAME_SECONDS
from trunkline_client import Client

SECONDS = np.arange(16000) / 8000


@pytest.fixture
def speech_seconds(monkeypatch):
    monkeypatch.setattr(voice_activity, "_network", lambda: None)

    def measure(samples, rate_hz=8000):
        detector, length = (
            voice_activity.VoiceActivityDetector(rate_hz),
            round(FRAME_SECONDS * rate_hz),
        )
        frames = samples[: len(samples) // length * length].astype(np.float32).reshape(-1, length)
        return FRAME_SECONDS * sum(detector.speech_probability(frame) > 0.3 for frame in frames)

    return measure


@pytest.mark.parametrize("rate_hz", [8000, 16000])
@pytest.mark.parametrize("gain", [1, 0.03])
def test_the_fallback_hears_loud_and_faint_speech(speech_seconds, rate_hz, gain):
    said = voices.pico("I would like to fly to Denver tomorrow.").at_rate(rate_hz).samples
    assert speech_seconds(said * gain, rate_hz) > 0.6 * len(said) / rate_hz


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(16000),
        np.concatenate([hiss(1, 0.001), hiss(1, 0.2)]),
        0.05 * np.sin(2 * np.pi * 120 * SECONDS),
        np.concatenate([hiss(1, 0.001), 0.3 * np.exp(-SECONDS * 8)]),
    ],
    ids=["silence", "a burst of hiss", "a line that hums", "a thump"],
)
def test_the_fallback_takes_no_plain_noise_for_speech(speech_seconds, samples):
    assert speech_seconds(samples) == 0


@pytest.fixture
def empty_index():
    with ModelHub({}) as index:
        yield index


@pytest.fixture
def bare(empty_index, tmp_path):
    """The environment of a machine that has no model and can get none."""
    return {
        "TRUNKLINE_MODELS_DIR": str(tmp_path / "models"),
        "HF_HUB_OFFLINE": "",
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_INDEX_URL": empty_index.url,
        **dict.fromkeys(("PIP_EXTRA_INDEX_URL", "PIP_FIND_LINKS", "PIP_NO_INDEX"), ""),
    }


def test_a_server_tries_once_as_it_starts_and_takes_calls_all_the_same(bare, empty_index):
    with Server(env=bare) as server, Client(server.address) as client:
        assert empty_index.requests == [("GET", "/silero-vad/")]
        for word in ("yes", "no"):
            *_, final = client.stream([pcm(1, word, 2)], "builtin:boolean", encoding="pcm16")
            assert final.result.text == word
        assert server.log().count("fallback voice detector") == 1
    assert len(empty_index.requests) == 1


@pytest.mark.parametrize(
    ("flags", "requests", "warnings"),
    [([], 0, 0), (["--stream"], 1, 1), (["--stream", "--offline"], 0, 1)],
)
def test_only_a_stream_wants_the_model(bare, empty_index, flags, requests, warnings):
    arguments = ("recognize", "--json", "-g", "builtin:boolean", *flags, "-")
    done = trunkline(*arguments, env=bare, input=wav("yes"), capture_output=True, check=True)
    assert json.loads(done.stdout)["text"] == "yes"
    assert (len(empty_index.requests), done.stderr.count(b"fallback")) == (requests, warnings)

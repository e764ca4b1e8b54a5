import numpy as np
import pytest

from testkit.sounds import RATE, hiss, keys_in, line, say, tone
from trunkline.audio import g711
from trunkline.audio.signal import resample
from trunkline.language.keys import KEYS


@pytest.mark.parametrize("rate", [8000, 16000])
@pytest.mark.parametrize(
    "shape",
    [
        {},
        {"seconds": 0.04},
        {"detune": 1.015},
        {"detune": 0.985},
        {"twist": 0.4},
        {"twist": 1.6},
        {"level": 0.01},
    ],
    ids=str,
)
def test_keys_within_the_usual_tolerances_are_found_once_each(rate, shape):
    pressed = "".join(key * 2 for key in KEYS)
    samples = line(*[part for key in pressed for part in (0.0413, tone(key, **shape))], 0.1)
    assert keys_in(g711.decode_mulaw(g711.encode_mulaw(samples)), rate) == pressed


def test_a_key_is_found_in_noise_and_a_dropout_does_not_double_it():
    assert keys_in(line(0.1, tone("7", 0.1) + hiss(0.1, 0.02), 0.008, tone("7", 0.1), 0.1)) == "7"


@pytest.mark.parametrize(
    "samples", [tone("5", 0.015), tone("5", twist=0), tone("5", detune=1.05), hiss(20, 0.1)]
)
def test_near_misses_are_not_keys(samples):
    assert keys_in(line(0.1, samples, 0.1)) == ""


@pytest.mark.parametrize("voice", ["en-US", "en-GB", "it-IT", "de-DE"])
def test_speech_does_not_set_it_off(voice):
    speech = say(
        "Ah, all our fathers are far away. Oh no, how awful! "
        "I saw a large farm, one, four, five, nine.",
        voice,
    )
    assert (
        keys_in(
            np.concatenate([resample(speech, RATE * pitch, RATE) for pitch in (0.8, 1, 1.2, 1.4)])
        )
        == ""
    )

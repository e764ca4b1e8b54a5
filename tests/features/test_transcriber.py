import random

import numpy as np
import pytest

from testkit.sounds import RATE, hiss, line
from trunkline.audio.signal import Signal
from trunkline.features.encoders import load_encoder
from trunkline.features.service import FeaturesService
from trunkline.features.transcribers import transcriber_for
from trunkline.features.transcribers.vocabulary import Vocabulary
from trunkline.runtime.errors import InputError
from trunkline.runtime.packages import distribution_file
from trunkline.runtime.rpc import matrix
from trunkline.runtime.rpc.proto.features_pb2 import TranscribeRequest


@pytest.fixture(scope="module")
def transcribe():
    def heard(samples, *rivals):
        return transcriber.transcribe(encoder.encode(Signal(samples, RATE)), rivals)

    encoder = load_encoder()
    transcriber = transcriber_for(encoder.sha256)
    return heard


def test_any_text_comes_back_from_its_tokens():
    file = distribution_file("moonshine-voice", "moonshine_voice/assets/tiny-en/tokenizer.bin")
    vocabulary, rng = Vocabulary(file.read_bytes()), random.Random(0)
    # Llama's own tokenizer gives these.
    assert vocabulary.encode("Hello world") == [15043, 3186]
    for _ in range(300):
        text = " ".join("".join(rng.choices("abeHst'.-19é東🙂 ", k=30)).split())
        assert vocabulary.decode(vocabulary.encode(text)) == text


def test_its_own_text_comes_first_and_rivals_are_scored_on_its_scale(transcribe):
    rivals = "do you have any children", "do you half any chill drain", "do you", ""
    own, (said, *others) = transcribe(line(0.2, "do you have any children", 0.2), *rivals)
    assert own[0][0].lower().strip("?.") == "do you have any children"
    assert [score for _, score in own] == sorted((score for _, score in own), reverse=True)
    assert said == pytest.approx(own[0][1], abs=1)
    assert all(other < said - 5 for other in others)


def test_a_whole_window_is_heard(transcribe):
    sentence = "please send the blue folder to the second floor"
    samples = line(sentence, 2.5, sentence, 2.5)
    assert len(samples) > 10 * RATE
    assert transcribe(samples)[0][0][0].lower().count(sentence) == 2


def test_its_text_for_noise_is_bounded_by_the_audio(transcribe):
    buzz = np.sign(np.sin(np.arange(RATE) / 9)).astype(np.float32) / 9
    for sound in (hiss(1, 0.1), buzz):
        assert all(len(text.split()) <= 13 for text, _ in transcribe(sound)[0])


def test_another_encoders_frames_have_no_decoder_and_no_frames_are_refused():
    service, frames = FeaturesService(), matrix.pack(np.zeros((9, 288)))
    assert not service.transcribe(TranscribeRequest(frames=frames, encoder_sha256="0")).has_decoder
    with pytest.raises(InputError, match="up to 30 s"):
        service.transcribe(TranscribeRequest(encoder_sha256=load_encoder().sha256))

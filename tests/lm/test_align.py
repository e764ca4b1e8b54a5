"""A decoder's written text, aligned with synthetic speech."""

import random

import pytest

from testkit.sounds import RATE, line
from trunkline.audio.signal import Signal
from trunkline_client._proto.config_pb2 import RecognitionConfig


@pytest.fixture
def align(services):
    def aligned(said, *texts):
        pipeline = services.pipeline
        stretches = pipeline.score_speech(Signal(line(0.5, said, 0.3), RATE))
        return pipeline.align(
            stretches, texts, pipeline.configure(RecognitionConfig(application="plates"))
        )

    return aligned


@pytest.mark.parametrize(
    ("said", "written", "words"),
    [
        ("room four one two", "Room 412.", "room four one two"),
        ("room four hundred twelve", "Room 412.", "room four hundred twelve"),
        ("at two PM", "At two p. m..", "at two p.m."),
        ("at eleven A.M.", "At eleven am.", "at eleven a.m."),
        ("I am here", "I am... here!", "i am here"),
        ("twenty five dollars", "$25", "twenty five dollars"),
    ],
)
def test_the_sounds_choose_how_it_was_read(align, said, written, words):
    [path] = align(said, written)
    assert " ".join(word.text for word in path.words) == words
    assert 0.3 < path.words[0].start_seconds < 0.7


def test_invented_words_fit_badly_and_what_cannot_be_said_not_at_all(align):
    texts = "Good morning.", "Good morning everybody.", "", "...", "東京", "word " * 200
    right, invented, *impossible = align("good morning", *texts)
    assert invented.score < right.score - 15
    assert not any(path.words for path in impossible)


def test_no_text_fails_the_request(align):
    rng = random.Random(0)
    texts = ["".join(rng.choices("ap m.,-$:%019'é東 \t\0#", k=12)) for _ in range(300)]
    assert len(align("good morning", *texts)) == 300

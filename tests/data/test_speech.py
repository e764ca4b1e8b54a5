"""Real voices that the model never heard. The bounds only catch a break; see `make bench`."""

import pytest

from benchmarks import common
from testkit.data import DATA
from testkit.sounds import chunks
from trunkline.audio.files import encode_pcm16, read_audio_file
from trunkline.evaluation import metrics
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD


def report(client, name, every):
    grammar, entries = common.grammar(name), common.entries(name)[::every]
    outcomes = [common.outcome(e, client.recognize(e.path, grammar, threshold=0)) for e in entries]
    return metrics.report(outcomes, DEFAULT_THRESHOLD)


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("speech/formats/*")) or [DATA], ids=lambda p: p.name
)
def test_every_wav_encoding(local, path):
    assert local.recognize(path, common.grammar("an4")).text == "eleven twenty seven fifty seven"


@pytest.mark.parametrize(
    ("name", "every", "most"), [("an4", 2, 0.05), ("digit", 1, 0.13), ("phone-number", 1, 0.04)]
)
def test_word_error(local, name, every, most):
    assert report(local, name, every).word_error.value <= most


@pytest.mark.parametrize(("name", "least"), [("coffee", 0.95), ("coffee-12db", 0.83)])
def test_slots(local, name, least):
    assert report(local, name, 4).every_slot_right.value >= least


def test_yes_and_no_are_accepted_and_other_words_are_not(local):
    rejection = report(local, "yes-no", 1).rejection
    assert rejection.accepted_right.value >= 0.95
    assert rejection.false_accepts.value <= 0.08


def test_streamed_phone_numbers_are_not_cut_short_at_their_pauses(local):
    grammar, lengths = common.grammar("phone-number"), []
    for entry in common.entries("phone-number"):
        packets = chunks(encode_pcm16(read_audio_file(entry.path).samples))
        *_, final = local.stream(packets, grammar, encoding="pcm16", threshold=0)
        lengths.append(
            final.offset - local.recognize(entry.path, grammar, threshold=0).words[-1].start
        )
    assert sum(length < 0 for length in lengths) <= 1

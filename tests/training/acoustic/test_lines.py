"""The faults of a line, and the training stage that uses them. The speech is synthetic."""

import zlib
from pathlib import Path

import numpy as np
import pytest

from testkit.sounds import RATE, say, wav
from trunkline.acoustic.head import Head
from trunkline.acoustic.model import DEFAULT_MODEL, head_tensors, model_files
from trunkline.audio.signal import Signal, speech_level
from trunkline.language.lexicon.dictionary import PHONES
from trunkline.runtime.files.model_files import read_tensors
from trunkline.training.acoustic import answers, faults, views
from trunkline.training.acoustic.alignment import AlignedWord, columns
from trunkline.training.acoustic.corpus import Utterance, read_corpus


@pytest.fixture
def lines():
    pytest.importorskip("torch")
    from trunkline.training.acoustic import lines

    return lines


def test_clipping_puts_the_asked_share_at_full_scale():
    assert np.mean(np.abs(faults.clipped(say("seven"), 0.2)) == 1) == pytest.approx(0.2, abs=0.01)


@pytest.mark.parametrize("codec", faults.CODECS)
def test_a_codec_changes_the_speech_and_keeps_its_timing(codec):
    speech = say("seven")
    heard = faults.through_codec(speech, codec)[: len(speech)]
    assert 0.8 < np.corrcoef(speech, heard)[0, 1] < 0.9995


def test_about_the_asked_share_of_packets_is_lost():
    samples = np.ones(60 * RATE, np.float32)
    heard = faults.with_lost_packets(samples, 0.1, np.random.default_rng(0))
    assert np.mean(heard != 1) == pytest.approx(0.1, abs=0.025)
    assert samples.min() == 1


def test_a_lost_start_leaves_two_thirds_of_a_short_word():
    word = Signal(np.resize(np.float32([0.1, -0.1]), 2400), RATE)
    assert [faults.without_start(word, s).seconds for s in (0.05, 0.35)] == [0.25, 0.2]


def test_a_second_talker_is_well_below_the_caller():
    caller = Signal(np.resize(np.float32([0.1, -0.1]), RATE), RATE)
    talker = Signal(np.sin(np.arange(RATE, dtype=np.float32)), RATE)
    line = faults.FaultyLine(np.random.default_rng(0), [], [talker])
    for _ in range(20):
        mixed = line._with_second_talker(caller).samples
        # The caller is all at the highest frequency, which a sum of neighbours removes.
        rest = (mixed[1:] + mixed[:-1]) / 2
        assert 9 < 20 * np.log10(0.1 / speech_level(rest, RATE)) < 29


def test_strings_are_of_one_speaker_and_often_repeat():
    words = {"two": ["T", "UW"], "eight": ["EY", "T"], "nine": ["N", "AY", "N"], "go": ["G", "OW"]}
    said = [[AlignedWord(word, columns(phones), 0, 0.4)] for word, phones in words.items()] * 2
    strings = answers.draw_strings(dict(enumerate(said)), dict(enumerate("aaaabbbb")), 100)
    assert all(len({item // 4 for item, _, _ in string}) == 1 for string in strings)
    texts = [" ".join(spoken[0].word for _, spoken, _ in string) for string in strings]
    assert set(" ".join(texts).split()) == {"two", "eight", "nine"}
    assert sum("eight eight eight" in text for text in texts) >= 10


def test_the_biggest_callers_are_trained_on_and_their_repeats_thinned(lines):
    turns = {"line001": 100, "line094": 30} | {f"line2{n:02}": 2 for n in range(20)}
    calls = [
        Utterance(Path(f"{name}-{n}"), "", 3, f"3/{name}", ("yes",), False)
        for name, count in turns.items()
        for n in range(count)
    ]
    split = lines.split_calls(calls)
    odd = {f"3/{name}" for name in turns if zlib.crc32(name.encode()) % 2}
    assert {"3/line001", "3/line094"} < odd
    assert {call.speaker for call in split if call.held_out} == odd - {"3/line001", "3/line094"}
    assert sum(call.speaker == "3/line001" for call in split) == 15


def test_the_stage_teaches_a_trained_head_that_a_hesitation_is_no_phone(lines, tmp_path):
    rows, digits = ["path\tspeaker\ttext"], ["two", "six", "nine", "four"]
    texts = [f"{one}, uh, {other}" for one in digits for other in digits] * 2 + digits * 2
    for number, text in enumerate(texts):
        (tmp_path / f"{number}.wav").write_bytes(wav(0.1, text, 0.1))
        rows.append(f"{number}.wav\ta\t{text.replace(',', '')}")
    (tmp_path / "m.tsv").write_text("\n".join(rows))
    start = head_tensors(model_files(DEFAULT_MODEL))
    start["output.bias"][columns(["AH"])] += 6
    corpus, recipe = read_corpus([tmp_path / "m.tsv"]), lines.Recipe(copies=1, epochs=25)
    trained = read_tensors(lines.LineTrainer(corpus, recipe, tmp_path / "work", start).head())
    frames = views.encoder(None).encode(Signal(say("six, uh, two"), RATE))

    def phones(tensors):
        best = Head(tensors).log_probs(frames).argmax(axis=1)
        return [PHONES[column - 1] for column in best[np.diff(best, prepend=0) != 0] if column]

    assert "AH" in phones(start)
    assert phones(trained) == ["S", "IH", "K", "S", "T", "UW"]

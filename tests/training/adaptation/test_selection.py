from pathlib import Path

from trunkline.corpus.manifest import Entry
from trunkline.training.adaptation import selection
from trunkline.training.adaptation.checking import Score
from trunkline.training.adaptation.recognition import Heard
from trunkline.training.adaptation.recordings import Recording


def recording(number, call, text=""):
    return Recording(Entry(Path(), str(call), text, None, ""), str(number), 2.0, "")


def test_doubtful_recordings_are_chosen_but_not_noise_nor_one_call_alone():
    recordings = [recording(n, min(n, 40)) for n in range(100)]
    noise, sure, doubtful, one_call = Heard("a", -9, 9), *(Heard("a", 0, d) for d in (0.01, 1, 1.5))
    kinds = [noise] * 10 + [sure] * 20 + [doubtful] * 10 + [one_call] * 60
    heard = {str(number): each for number, each in enumerate(kinds)}
    chosen = [heard[r.digest] for r in selection.worth_transcribing(recordings, heard, 41, 0)]
    assert (len(chosen), chosen.count(doubtful), chosen.count(one_call)) == (20, 10, 10)


def test_calls_with_transcripts_are_held_back_first_and_the_sheet_keeps_its_own():
    recordings = [recording(n, n // 4, "yes" * (n >= 64)) for n in range(80)]
    held = selection.held_back(recordings, set())
    assert len(held) == 12
    assert all(each.is_transcribed for each in held)
    assert selection.held_back(recordings, {str(n) for n in range(10)}) == recordings[:10]


def test_fewer_word_errors_do_not_excuse_a_broken_confidence():
    def score(errors, right, wrong):
        return Score(1000, errors, 200, 50, right, wrong)

    assert score(80, 97, 8).is_no_worse_than(score(100, 100, 10))
    assert not score(80, 113, 24).is_no_worse_than(score(100, 100, 10))
    assert not score(80, 30, 1).is_no_worse_than(score(100, 100, 10))
    assert not score(80, 105, 60).is_no_worse_than(score(100, 100, 10))
    assert not score(101, 150, 0).is_no_worse_than(score(100, 100, 10))

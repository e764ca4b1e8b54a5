"""Rejection and selection on real speech. `benchmarks.adaptation` has the full figures."""

from benchmarks import adaptation, common
from trunkline.acoustic.model import DEFAULT_MODEL
from trunkline.application.catalog import Catalog
from trunkline.training.adaptation import selection
from trunkline.training.adaptation.frames import Frames, batches
from trunkline.training.adaptation.recognition import Model, Recognizer
from trunkline.training.adaptation.recordings import Tasks, read_recordings
from trunkline.training.adaptation.steps import Steps
from trunkline_client._requests import config


def recognized(entries, grammar, work):
    tasks = Tasks(config(common.grammar(grammar), {}), Catalog())
    found = read_recordings(entries, tasks, print)
    recognizer = Recognizer(Model(DEFAULT_MODEL), Frames(Steps(work), "", None, print), tasks)
    return found, recognizer.hear(batches(list(found.values())), found, "")


def test_the_first_round_rejects_noise_and_other_talk(tmp_path):
    junk = [*adaptation.rows_of("noise")[::50], *common.entries("coffee")[:4]]
    found, heard = recognized([*common.entries("an4")[::2], *junk], "an4", tmp_path)
    kept = selection.accepted(heard, selection.REJECTED_SHARES[0])
    assert len(kept) >= 55
    assert sum(found[key].entry in junk for key in kept) <= 1


def test_the_selected_quarter_has_more_than_its_share_of_errors(tmp_path):
    found, heard = recognized(common.entries("digit"), "digit", tmp_path)
    on_task = selection.accepted(heard, selection.REJECTED_SHARES[0])
    wrong = {key for key, text in on_task.items() if text != found[key].entry.text}
    seconds = sum(each.seconds for each in found.values()) / 4
    chosen = selection.worth_transcribing(list(found.values()), heard, seconds, 0)
    assert sum(each.digest in wrong for each in chosen) > len(wrong) / 2

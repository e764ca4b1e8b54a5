"""The travel model on a sample of the synthetic test set, and the class fillers on real voices."""

import shutil

import pytest

from benchmarks import common, language_models, spotting
from benchmarks.tasks import travel_speech
from trunkline.application.catalog import Catalog
from trunkline_client import Spotting


@pytest.mark.skipif(not shutil.which("flite"), reason="needs flite")
def test_travel_word_error(monkeypatch):
    monkeypatch.setitem(travel_speech.SETS, "test", (60, *travel_speech.SETS["test"][1:]))
    counts, _ = language_models.word_errors(
        Catalog().get("travel"), travel_speech.recordings("test")
    )
    errors, words, *_ = counts.sum(axis=0)
    assert errors / words <= 0.1


def test_the_class_trigram_spots_drinks(local):
    filler = Spotting(filler="class_trigrams", garbage=spotting.garbage_text("class_trigrams"))
    grammar = common.grammar("coffee").with_options(rules=[spotting.RULE], spotting=filler)
    wrong = [
        entry.path.name
        for entry in common.entries("coffee")[::4]
        if [p["value"] for p in local.recognize(entry.path, grammar, threshold=0).interpretation]
        != [entry.slots[spotting.RULE]]
    ]
    assert len(wrong) <= 1

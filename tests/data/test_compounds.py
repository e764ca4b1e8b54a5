import pytest

from benchmarks.compounds import marked, shipped, trained
from trunkline.compound.model import METHODS
from trunkline.training.compound.evaluation import evaluate


@pytest.mark.parametrize(("language", "least"), [("et", 0.855), ("fi", 0.82)])
def test_the_classifier_reaches_its_f_measure_and_beats_the_papers_methods(language, least):
    model, dev = trained(language), marked(language, "dev")
    classifier, hidden_event, spies = (evaluate(model, m, dev).f_measure for m in METHODS)
    assert classifier >= least
    assert classifier > hidden_event > spies


@pytest.mark.parametrize(("language", "least"), [("et", 0.68), ("fi", 0.82)])
def test_the_shipped_models(language, least):
    assert evaluate(shipped(language), "classifier", marked(language, "dev")).f_measure >= least

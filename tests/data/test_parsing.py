"""The shallow parser on public data that it was not trained on."""

from benchmarks import bank, few_examples, parsing
from trunkline.training.parser.scores import Scores


def test_atis():
    scores = Scores(parsing.train(parsing.atis("train")), parsing.atis("test"))
    assert scores.spans().f1 >= 0.94
    assert scores.intent_accuracy >= 0.96
    for kind in ("date", "time"):
        for with_number in (True, False):
            score = scores.spans(parsing.phrases(kind, with_number=with_number))
            assert min(score.precision, score.recall) >= 0.97


def test_clinc150():
    scores = Scores(parsing.train(parsing.clinc("train")), parsing.clinc("dev"))
    pairs = [(wanted.intent, found.intent) for wanted, found in scores.pairs]
    figures = parsing.scope_figures(pairs, parsing.clinc_rows("dev"))
    shares = {name: right / count for name, (right, count) in figures.items()}
    assert shares["In scope, with the right intent"] >= 0.92
    assert shares["Out of scope, rejected"] >= 0.90


def test_the_shipped_bank_does_its_tasks_and_declines_others(local):
    groups = bank.groups()
    own = bank.typed(local, groups["Its own tasks"])
    assert own["right"] / own.total() >= 0.85
    others = bank.typed(local, groups["Other banking requests"] + groups["`oos` rows"])
    assert others["none"] / others.total() >= 0.9


def test_the_pharmacy_understands_rambling_requests(tmp_path):
    trained, turns = few_examples.service("pharmacy", tmp_path)
    right, _ = few_examples.outcomes(turns, trained.typed(turns))
    assert right.value >= 0.8

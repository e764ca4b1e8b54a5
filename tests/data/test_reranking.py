import numpy as np

from benchmarks import reranking
from benchmarks.baselines import conditions
from benchmarks.tasks import coffee_orders
from trunkline.language.understanding.policy import DEFAULT_THRESHOLD


def test_reranking_gains_on_the_first_that_parses_in_real_calls():
    points, _ = reranking.restaurant_points()
    baseline, full = (np.mean(points[name]) for name in (conditions.BASELINE, conditions.FULL))
    assert full >= 0.65
    assert full / baseline >= 1.2


def test_real_speakers_orders_are_accepted_and_their_other_speech_is_not(tmp_path):
    coffee_orders.make_application(tmp_path / "coffee")
    orders, others = (coffee_orders.answers(tmp_path / "coffee", n, 8) for n in ("coffee", "an4"))
    assert orders.score(DEFAULT_THRESHOLD).correct >= 0.9
    assert others.score(DEFAULT_THRESHOLD).incorrect <= 0.12

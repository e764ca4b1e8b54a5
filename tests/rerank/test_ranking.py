import math
import random

import pytest

from trunkline.rerank.ranking import Entry, rank
from trunkline.rerank.readings import FREE_SPEECH, Reading

# The acoustic score, the parse's log probability if there is a parse, and the words.
TABLE_2 = [
    (-1336, None, "it i get to kendall sq"),
    (-1387, -18.0, "could i get to kendall sq"),
    (-1432, -18.0, "would i get to kendall sq"),
    (-1455, None, "it i'd get to kendall sq"),
    (-1460, None, "it i do the kendall sq"),
    (-1472, None, "at do i get to kendall sq"),
    (-1506, None, "could i'd get to kendall sq"),
    (-1509, None, "i'd i get to kendall sq"),
    (-1511, None, "could i do the kendall sq"),
    (-1516, None, "it i get at kendall sq"),
    (-1521, -14.1, "how do i get to kendall sq"),
]
COULD, HOW = TABLE_2[1][2], TABLE_2[10][2]


def entry(score, text, parse_score=0.0, meaning=None, grammar=FREE_SPEECH):
    return Entry(score, Reading(grammar, text, None, "", meaning or text, parse_score))


def table_2():
    """The paper rounds a normalised score to one decimal."""
    return [
        entry(score, text, round(log_prob / len(text.split()), 1))
        if log_prob
        else Entry(score, None)
        for score, log_prob, text in TABLE_2
    ]


def test_table_2_the_top_1_has_no_parse_and_the_first_that_parses_is_wrong():
    assert rank(table_2()[:1]) == []
    assert rank(table_2(), score_scale=0.01)[0].reading.text == COULD


@pytest.mark.parametrize(
    ("weight", "could", "how", "winner"),
    # The paper prints the last total as -1971, but -1521 + 200 * -2.0 is -1921.
    [(100, -1687, -1721, COULD), (200, -1987, -1921, HOW)],
)
@pytest.mark.parametrize("scale", [1, 0.01])
def test_table_3_a_larger_weight_finds_the_right_sentence(weight, could, how, winner, scale):
    ranked = rank(table_2(), weight, scale)
    shares = {candidate.reading.text: candidate.share for candidate in ranked}
    assert math.log(shares[COULD] / shares[HOW]) / scale == pytest.approx(could - how)
    assert ranked[0].reading.text == winner


def test_hypotheses_that_mean_the_same_pool_their_probability():
    listed = [(0.4, "austin", "AUS"), (0.35, "boston", "BOS"), (0.25, "uh boston", "BOS")]
    ranked = rank([entry(math.log(p), text, meaning=meaning) for p, text, meaning in listed])
    assert [c.reading.text for c in ranked] == ["boston", "uh boston", "austin"]
    assert [c.belief for c in ranked] == pytest.approx([0.6, 0.6, 0.4])


def test_parse_scores_neither_help_nor_hurt_free_speech_against_a_grammar():
    rng = random.Random(0)
    for _ in range(100):
        entries = [entry(rng.uniform(-9, 0), str(n), rng.uniform(-12, -1)) for n in range(5)]
        entries.append(entry(rng.uniform(-9, 0), "ruled", None, grammar=0))
        plain, weighed = (
            {c.reading.text: c.share for c in rank(entries, weight)} for weight in (0, 3)
        )
        assert weighed["ruled"] == pytest.approx(plain["ruled"])
        assert sum(weighed.values()) == pytest.approx(1)


def test_extreme_scores_give_probabilities():
    ranked = rank([entry(1e308, "a", -3), entry(-1e308, "b", -1)], 1e12, 1e12)
    assert [candidate.share for candidate in ranked] == [1, 0]

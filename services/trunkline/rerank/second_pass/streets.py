"""The second pass for an address with a street.

Its rivals differ in one rare word, so the grammar's weights and the decoder's scores both count for
more than elsewhere. The decoder's own text is seldom right about such a word, and is not used.
"""

from collections.abc import Sequence

from trunkline.rerank.ranking import Entry, rank
from trunkline.rerank.results import AcousticResult, Answer, acoustic_confidence
from trunkline.rerank.second_pass.hypotheses import letters
from trunkline.runtime.rpc.proto.rerank_pb2 import SecondPass

# Tuned on the development half of benchmarks/addresses.py.
_LANGUAGE_WEIGHT, _DECODER_WEIGHT = 0.4, 0.45


def street_answer(entries: Sequence[Entry], second: SecondPass, audio: AcousticResult) -> Answer:
    """At least one of the entries has a reading."""
    log_probs = {letters(each.path): each.log_prob for each in second.rescored}
    least = min(log_probs.values(), default=0.0)
    candidates = rank(
        [
            entry._replace(
                score=entry.score
                + _LANGUAGE_WEIGHT * entry.path.language_score
                + _DECODER_WEIGHT * log_probs.get(letters(entry.path), least)
            )
            for entry in entries
            if entry.path
        ]
    )
    return Answer(candidates, acoustic_confidence(candidates[0], audio))

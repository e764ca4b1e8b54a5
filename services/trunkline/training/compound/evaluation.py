"""The measures of Alumäe, "Automatic Compound Word Reconstruction for Speech Recognition of
Compounding Languages": section 4.4, and the out-of-vocabulary rates of figure 1.
"""

import collections
import itertools
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from trunkline.compound.joining import Tokens, join_tokens
from trunkline.compound.model import CompoundModel
from trunkline.compound.writing import attach_suffixes
from trunkline.evaluation.alignment import align, error_count
from trunkline.training.compound.corpus import Marked

MAX_ALIGNED_TOKENS = 5000
_SENTENCES_AT_ONCE = 5000


@dataclass(frozen=True)
class Scores:
    method: str
    inserted: int
    """Connectors that the method put in."""
    expected: int
    precision: float
    recall: float
    f_measure: float
    word_error_rate: float
    oracle_word_error_rate: float
    """With the connectors where the reference has them."""


def evaluate(
    model: CompoundModel,
    method: str,
    references: Sequence[Marked],
    recognized: Sequence[Marked] | None = None,
) -> Scores:
    """`recognized` has a recognizer's particles for each reference. Its own marks are ignored."""
    wanted = [with_suffixes(reference) for reference in references]
    oracles = wanted
    if recognized is not None:
        oracles = [_oracle(r, with_suffixes(h)) for r, h in zip(wanted, recognized, strict=True)]
    found: list[Marked] = []
    for first in range(0, len(oracles), _SENTENCES_AT_ONCE):
        found += _mark(model, method, oracles[first : first + _SENTENCES_AT_ONCE])
    inserted, expected = (sum(sum(each.joins) for each in side) for side in (found, oracles))
    right = sum(
        sum(map(min, one.joins, other.joins)) for one, other in zip(found, oracles, strict=True)
    )
    return Scores(
        method,
        inserted,
        expected,
        precision=right / max(inserted, 1),
        recall=right / max(expected, 1),
        f_measure=2 * right / max(inserted + expected, 1),
        word_error_rate=_word_error_rate(wanted, found),
        oracle_word_error_rate=_word_error_rate(wanted, oracles),
    )


def with_suffixes(sentence: Marked) -> Marked:
    units = attach_suffixes(sentence.tokens, [False] * len(sentence.tokens))
    return Marked([unit.text for unit in units], [sentence.joins[unit.first] for unit in units])


def _mark(model: CompoundModel, method: str, sentences: Sequence[Marked]) -> Iterable[Marked]:
    tokens = [Tokens(each.tokens, [False] * len(each.tokens)) for each in sentences]
    for sentence, joined in zip(sentences, join_tokens(model, tokens, method), strict=True):
        starts = {word.first for word in joined.words}
        yield Marked(sentence.tokens, [n not in starts for n in range(len(sentence.tokens))])


def _oracle(reference: Marked, recognized: Marked) -> Marked:
    """A connector goes between two tokens that align with the two on either side of one."""
    joins, marks, after_match = [], iter(reference.joins), False
    for said, heard in align(_plain(reference.tokens), _plain(recognized.tokens)):
        is_marked = said is not None and next(marks)
        if heard is not None:
            joins.append(is_marked and after_match)
        after_match = said is not None and heard is not None
    return Marked(recognized.tokens, joins)


def _word_error_rate(references: Sequence[Marked], results: Sequence[Marked]) -> float:
    errors = total = 0
    for reference, result in zip(references, results, strict=True):
        said, heard = _plain(reference.words()), _plain(result.words())
        errors += error_count(said, heard) if said != heard else 0
        total += len(said)
    return errors / max(total, 1)


def _plain(tokens: Iterable[str]) -> list[str]:
    return [unicodedata.normalize("NFC", token).lower() for token in tokens]


def oov_rates(
    training: Sequence[Marked], test: Sequence[Marked]
) -> tuple[list[int], dict[str, list[float]]]:
    """Vocabulary sizes, and for each kind of unit the share of the test that is outside them."""
    kinds: dict[str, Callable[[Marked], list[str]]] = {
        "words": lambda sentence: with_suffixes(sentence).words(),
        "particles": lambda sentence: with_suffixes(sentence).tokens,
    }
    if any(with_suffixes(sentence) != sentence for sentence in training):
        kinds["morphemes"] = lambda sentence: sentence.tokens
    covered = {}
    for kind, units in kinds.items():
        known, needed = (
            collections.Counter(_plain(unit for sentence in part for unit in units(sentence)))
            for part in (training, test)
        )
        running = itertools.accumulate((needed[unit] for unit, _ in known.most_common()), initial=0)
        covered[kind] = [count / max(needed.total(), 1) for count in running]
    largest = max(map(len, covered.values())) - 1
    round_sizes = (step * 10**power for power in range(3, 8) for step in (1, 2, 5))
    sizes = [*(size for size in round_sizes if size < largest), largest]
    return sizes, {
        kind: [1 - shares[min(size, len(shares) - 1)] for size in sizes]
        for kind, shares in covered.items()
    }

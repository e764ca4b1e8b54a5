"""What the phones and the decoder say for a text, as rows of numbers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from trunkline.rerank.confidence import log_odds
from trunkline.runtime.rpc.proto.lm_pb2 import SearchWordsResponse, WrittenPath, WrittenWord
from trunkline.runtime.rpc.proto.rerank_pb2 import ChooseTextRequest


class Text(NamedTuple):
    path: WrittenPath
    plain: WrittenPath
    """As it was before any hint was put in."""
    log_prob: float
    """The decoder's, for the plain text. 0 if there is no decoder."""
    is_searched: bool
    """It is the first pass's, and the decoder did not find it."""
    is_changed: bool
    """A hint has changed its letters."""
    hint_count: int
    """Of the request. The more there are, the less likely each is."""

    @property
    def written(self) -> str:
        return " ".join(each.word.text for each in self.path.words)

    @property
    def hints(self) -> int:
        return sum(each.begins_hint for each in self.path.words)

    @property
    def spoken_words(self) -> int:
        return sum(each.spoken_words for each in self.path.words)


def letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def texts_of(request: ChooseTextRequest) -> list[Text]:
    """Those that fit the sounds better than silence does. A hint is never the reason for one."""
    own = {letters(source.text) for source in request.sources if not source.is_searched}
    fitting = {
        path.source: path
        for path in request.paths
        if path.acoustic_score > request.searched.silence_score
        and not any(each.is_hint for each in path.words)
    }
    texts = []
    for path in (path for path in request.paths if path.source in fitting):
        source = request.sources[path.source]
        text = Text(
            path,
            fitting[path.source],
            source.log_prob,
            letters(source.text) not in own,
            False,
            request.hint_count,
        )
        texts.append(text._replace(is_changed=letters(text.written) != letters(source.text)))
    if any(not text.is_searched for text in texts):
        return [text for text in texts if request.sources[text.path.source].HasField("log_prob")]
    return [text._replace(log_prob=0.0) for text in texts]


def choice_evidence(text: Text) -> list[float]:
    """Length and rarity are the plain text's, or a hint would gain by swallowing its neighbours."""
    words = text.path.words
    return [
        text.path.acoustic_score,
        text.log_prob,
        -math.log1p(-text.log_prob),
        sum(each.spoken_words for each in text.plain.words),
        sum(each.is_unknown for each in words),
        sum(each.rarity for each in text.plain.words) / 4,
        text.is_searched,
        text.hints,
        text.hints * math.log(max(text.hint_count, 1)),
        math.log1p(sum(each.word.phone_count for each in words if each.is_hint)),
        text.is_changed,
    ]


def sound_evidence(searched: SearchWordsResponse) -> list[float]:
    """That the sounds are speech, in any language."""
    phones = searched.phone_count + 1
    return [
        1.0,
        math.log(min(phones, 30)),
        math.log1p(max(searched.free_score - searched.silence_score, 0) / phones),
        math.log(0.02 + searched.blur / phones),
        math.log1p(max(searched.free_score - searched.path.score, 0) / phones),
    ]


def speech_evidence(text: Text, request: ChooseTextRequest) -> list[float]:
    """That a text with no hint is of speech."""
    phones, shortfall = _fit(text, request.searched)
    return [
        *sound_evidence(request.searched),
        math.log1p((text.path.acoustic_score - request.searched.silence_score) / phones),
        math.log1p(shortfall / phones),
        math.log1p(-text.log_prob / text.spoken_words),
    ]


def text_evidence(text: Text, share: float, searched: SearchWordsResponse) -> list[float]:
    """`share` is its probability among the window's texts."""
    phones, shortfall = _fit(text, searched)
    return [
        1.0,
        min(log_odds(share), 6.0),
        math.log1p(-text.log_prob),
        math.log1p(shortfall),
        math.log1p(shortfall / phones),
        math.log1p(max(each.word.shortfall for each in text.path.words)),
        math.log(text.spoken_words),
        text.spoken_words / 10,
        math.log(phones),
        math.log((searched.phone_count + 1) / (phones + 1)),
        math.log1p(sum(each.is_unknown for each in text.path.words)),
        math.log(0.02 + searched.blur / (searched.phone_count + 1)),
        float(text.is_searched),
        float(text.hints > 0),
        float(text.is_changed),
    ]


def word_evidence(
    text: Text, rivals: Sequence[tuple[Text, float]], searched: SearchWordsResponse
) -> list[list[float]]:
    """A row for each word. `rivals` are all the window's texts, with their probabilities."""
    phones, shortfall = _fit(text, searched)
    return [
        [
            1.0,
            min(log_odds(sum(share for r, share in rivals if _has(r, each))), 6.0),
            math.log1p(each.word.shortfall),
            math.log(each.word.phone_count),
            math.log1p(shortfall / phones),
            math.log1p(-text.log_prob / text.spoken_words),
            math.log(min(text.spoken_words, 20)),
            float(each.is_unknown),
            float(each.is_hint),
            float(text.is_searched),
        ]
        for each in text.path.words
    ]


def _fit(text: Text, searched: SearchWordsResponse) -> tuple[int, float]:
    """Its phones, and the nats by which it falls short of the best score that any text could."""
    phones = sum(each.word.phone_count for each in text.path.words)
    return phones, max(searched.free_score - text.path.acoustic_score, 0.0)


def _has(rival: Text, wanted: WrittenWord) -> bool:
    word = wanted.word
    return any(
        other.word.start_seconds <= word.end_seconds
        and other.word.end_seconds >= word.start_seconds
        and letters(other.word.text) == letters(word.text)
        for other in rival.path.words
    )

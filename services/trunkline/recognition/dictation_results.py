"""Dictated windows as one result, and which wins when grammars are active too."""

import math
from collections.abc import Iterable, Sequence

from trunkline.recognition.config import Config
from trunkline_client._proto.result_pb2 import Hypothesis, Result


def dictated(windows: Iterable[Sequence[Hypothesis]], config: Config) -> Result:
    """Each window is its texts, best first. Only a lone window gives alternatives.

    Nothing is rejected unless a threshold is set, since a long text is seldom right in every word.
    """
    assert config.dictation
    spoken = [window for window in windows if window]
    result = Result(status=Result.STATUS_NO_MATCH)
    result.alternatives.extend(spoken[0] if len(spoken) == 1 else _joined(spoken))
    for hypothesis in result.alternatives:
        hypothesis.grammar, hypothesis.grammar_index = (
            config.dictation.name,
            config.dictation.position,
        )
        hypothesis.interpretation.string_value = hypothesis.text
        hypothesis.tree = "$dictation[]"
    if spoken and result.alternatives[0].confidence >= (config.threshold or 0.0):
        result.status = Result.STATUS_MATCH
        result.match.CopyFrom(result.alternatives[0])
    return result


def ruled_or_typed(ruled: Result, text: str | None, config: Config) -> Result:
    """Typed text is dictation unless a grammar matches it. `text` is None for keys."""
    if not config.dictation or ruled.HasField("match") or text is None:
        return renumbered(ruled, config)
    if not (words := text.split()):
        return Result(status=Result.STATUS_NO_INPUT)
    return dictated([[Hypothesis(text=" ".join(words), confidence=1.0)]], config)


def renumbered(ruled: Result, config: Config) -> Result:
    """The grammars' result, with their places in the request, where dictation has one too."""
    result = Result()
    result.CopyFrom(ruled)
    for hypothesis in (*result.alternatives, *[result.match] * result.HasField("match")):
        if config.dictation and hypothesis.grammar_index >= config.dictation.position:
            hypothesis.grammar_index += 1
    return result


def _joined(windows: Sequence[Sequence[Hypothesis]]) -> list[Hypothesis]:
    bests = [window[0] for window in windows]
    whole = Hypothesis(
        text=" ".join(best.text for best in bests),
        confidence=round(math.prod(best.confidence for best in bests), 6),
        words=[word for best in bests for word in best.words],
    )
    return [whole] if bests else []

"""The `compound` servicer."""

import itertools
import math
from collections.abc import Sequence

from trunkline.compound.joining import Joined, Tokens, join_tokens, spaced, text_tokens
from trunkline.compound.storage import load_model
from trunkline.runtime.rpc.bundles import BundleStore
from trunkline.runtime.rpc.proto.compound_pb2 import Grouping, JoinRequest, JoinResponse
from trunkline_client._proto.result_pb2 import Word
from trunkline_client._proto.text_pb2 import Transcript


class CompoundService:
    def __init__(self) -> None:
        self._models = BundleStore(load_model)

    def join(self, request: JoinRequest) -> JoinResponse:
        model = self._models.get(request.model)
        given = request.transcripts
        tokens = [_timed(each.words) if each.words else text_tokens(each.text) for each in given]
        joined = join_tokens(model, tokens)
        return JoinResponse(
            transcripts=map(_transcript, given, joined),
            groupings=[Grouping(firsts=[word.first for word in each.words]) for each in joined],
        )


def _timed(words: Sequence[Word]) -> Tokens:
    """A word that ends at 0 has no times, so there is no pause to measure after it."""
    ends = [0, *(word.end.ToNanoseconds() for word in words)]
    pauses = [
        (word.start.ToNanoseconds() - end) / 1e9 if end else 0.0
        for word, end in zip(words, ends, strict=False)
    ]
    # Whisper and others put the space before a word into its text.
    return Tokens([word.text.strip() for word in words], [False] * len(words), pauses)


def _transcript(given: Transcript, joined: Joined) -> Transcript:
    answer = Transcript(join_probabilities=joined.probabilities)
    if not given.words:
        answer.text = spaced(joined.words, given.text)
        return answer
    edges = itertools.pairwise([*(word.first for word in joined.words), len(given.words)])
    for word, (first, end) in zip(joined.words, edges, strict=True):
        parts = given.words[first:end]
        whole = answer.words.add()
        whole.CopyFrom(parts[0])
        whole.text, whole.confidence = word.text, math.prod(part.confidence for part in parts)
        if parts[-1].HasField("end"):
            whole.end.CopyFrom(parts[-1].end)
    answer.text = " ".join(word.text for word in joined.words)
    return answer

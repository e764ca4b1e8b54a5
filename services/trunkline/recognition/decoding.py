"""Asks the encoder's own decoder about an utterance, a window at a time."""

import bisect
from collections.abc import Sequence
from typing import NamedTuple

from trunkline.recognition.services import Features
from trunkline.recognition.stretch import Stretch
from trunkline.runtime.rpc.proto.common_pb2 import Path
from trunkline.runtime.rpc.proto.features_pb2 import TranscribeRequest, Transcription


class Decoding(NamedTuple):
    transcriptions: list[Transcription]
    """Best first."""
    log_probs: list[float]
    """Of the paths that it was given."""


def ask_decoder(
    features: Features, stretches: Sequence[Stretch], paths: Sequence[Path]
) -> Decoding | None:
    """None if there is no decoder for these frames."""
    cuts = [float(stretch.times[0, 0]) for stretch in stretches[1:]]
    texts = [_by_window(path, cuts) for path in paths]
    answers = []
    for number, stretch in enumerate(stretches):
        if not (stretch.features and stretch.features.encoder_sha256):
            return None
        request = TranscribeRequest(
            frames=stretch.features.frames,
            encoder_sha256=stretch.features.encoder_sha256,
            texts=[text[number] for text in texts],
        )
        answers.append(features.transcribe(request))
        if not answers[-1].has_decoder:
            return None
    log_probs = [sum(column) for column in zip(*(a.log_probs for a in answers), strict=True)]
    if len(answers) == 1:
        return Decoding(list(answers[0].transcriptions), log_probs)
    bests = [answer.transcriptions[0] for answer in answers]
    whole = Transcription(
        text=" ".join(filter(None, (best.text for best in bests))),
        log_prob=sum(best.log_prob for best in bests),
    )
    return Decoding([whole], log_probs)


def _by_window(path: Path, cuts: Sequence[float]) -> list[str]:
    windows: list[list[str]] = [[] for _ in range(len(cuts) + 1)]
    for word in path.words:
        if word.text:
            middle = (word.start_seconds + word.end_seconds) / 2
            windows[bisect.bisect(cuts, middle)].append(word.text)
    return [" ".join(words) for words in windows]

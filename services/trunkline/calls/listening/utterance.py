"""One spoken utterance, recognized a stretch at a time as the caller pauses."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from trunkline.audio.frames import FRAME_SECONDS
from trunkline.audio.signal import Signal
from trunkline.recognition.config import Config
from trunkline.recognition.pipeline import FirstPass, Pipeline
from trunkline.recognition.stretch import Stretch, joined
from trunkline.runtime.arrays import Flags, Floats, Positions
from trunkline.runtime.rpc.proto.common_pb2 import Path
from trunkline.runtime.rpc.proto.lm_pb2 import DecodeResponse
from trunkline_client._proto.result_pb2 import Result

Frame = tuple[int, Floats]
"""A frame's number in the stream, and its samples."""

LEAD_FRAMES = 7
"""Audio kept from before the onset."""
MAX_NEW_FRAMES = 375
"""12 s: the encoder's cost grows faster than its input beyond this."""
_CONTEXT_FRAMES = 32
_KEPT_CONTEXT_FRAMES = 8
_PATCHY_SEAMS = 2
# Nats by which going on must trail stopping for an answer to count as complete. A choice that a
# grammar leaves open is even, so it waits; the "please" after a built-in's "yes" is rarer.
_COMPLETE_MARGIN = 1.0
_PARTIAL_MARGIN, _PARTIAL_FILLER_MARGIN = 2.0, -6.0


@dataclass(frozen=True)
class Verdict:
    result: Result
    is_complete: bool
    """It matches, and more words are unlikely."""
    is_partial: bool
    """It is a good beginning of something in a grammar, and no more."""
    text: str


class Utterance:
    """The methods that take a config block, and belong on a thread."""

    def __init__(self, pipeline: Pipeline, rate_hz: int) -> None:
        self._pipeline, self._rate_hz = pipeline, rate_hz
        self._scored: list[Frame] = []
        self._seams = 0
        self._new: list[Frame] = []
        self._stretches: list[Stretch] = []
        self._put_off: tuple[FirstPass, Config] | None = None

    @property
    def unscored_frames(self) -> int:
        return len(self._new)

    @property
    def frames(self) -> list[Frame]:
        return self._scored + self._new

    def audio(self) -> Signal | None:
        """What has been recognized, which leaves out the long pauses."""
        return self._signal(self._scored) if self._scored else None

    def rehear(self) -> None:
        """Drop the scores, which another acoustic model cannot go on from."""
        self._scored, self._new, self._stretches = [], self._scored + self._new, []

    def extend(self, frames: Iterable[Frame]) -> None:
        """Frames that it already has are skipped."""
        held = self._new or self._scored
        last = held[-1][0] if held else -1
        self._new += [frame for frame in frames if frame[0] > last]

    @property
    def needs_last_look(self) -> bool:
        """It was heard in many pieces, or its second pass was put off."""
        return self._seams >= _PATCHY_SEAMS or self._put_off is not None

    def judge(self, config: Config) -> Verdict:
        self._seams += bool(self._new) and len(self._scored) > _CONTEXT_FRAMES
        self._stretches = self._with_new_scores(config)
        self._scored, self._new = self._scored + self._new, []
        return self._verdict(self._pipeline.first_pass(self._stretches, config), config, False)

    def judge_last(self, config: Config) -> Verdict:
        """When the caller has finished, as far as is known."""
        if self._new and not self._seams and len(self._scored) <= _CONTEXT_FRAMES:
            self._stretches = self._with_new_scores(config)
            self._scored, self._new = self._scored + self._new, []
        elif self._new or self._seams:
            self._encode_whole(config)
        elif self._put_off and self._put_off[1] is config:
            return self._verdict(self._put_off[0], config, is_last=True)
        return self._verdict(self._pipeline.first_pass(self._stretches, config), config, True)

    def _encode_whole(self, config: Config) -> None:
        """A digit is heard better among its neighbours, and the decoder cannot cross a seam."""
        frames = self._scored = self._scored + self._new
        self._new, self._seams, self._stretches = [], 0, []
        while frames:
            cut = quiet_place(frames) if len(frames) > MAX_NEW_FRAMES else len(frames)
            self._stretches.append(self._score(frames[:cut], config))
            frames = frames[cut:]

    def _verdict(self, first: FirstPass, config: Config, is_last: bool) -> Verdict:
        """The second pass is put off while it would need a new encoding, or more is to come."""
        decoded, result, self._put_off = first.decoded, first.ranked.result, None
        more = _odds_of_more(decoded)
        if is_last or not (self._seams or more > _PARTIAL_MARGIN):
            result = self._pipeline.second_pass(first, config)
        elif self._pipeline.wants_second_pass(first):
            self._put_off = first, config
        is_match = result.status == Result.STATUS_MATCH
        onward = decoded.unfinished
        fits = onward.score - decoded.filler.score > _PARTIAL_FILLER_MARGIN and bool(_text(onward))
        # Free speech can always go on, so there it is enough that stopping is the likelier.
        margin = 0.0 if decoded.free_paths else _COMPLETE_MARGIN
        return Verdict(
            result,
            is_complete=is_match and more < -margin,
            is_partial=not is_match and more > _PARTIAL_MARGIN and fits,
            text=_best_text(decoded),
        )

    def words_so_far(self, config: Config) -> str:
        """Its scores are thrown away, so asking changes no final result."""
        return _best_text(self._pipeline.decode(self._with_new_scores(config), config))

    def _with_new_scores(self, config: Config) -> list[Stretch]:
        """The end of the earlier speech is encoded again with the new, and so gains its context."""
        if not self._new:
            return self._stretches
        context = self._scored[-_CONTEXT_FRAMES:]
        fresh = self._score(context + self._new, config)
        if len(context) == len(self._scored):
            return [fresh]
        old = joined(self._stretches)
        first, last = (context[i][0] * FRAME_SECONDS for i in (_KEPT_CONTEXT_FRAMES, -1))
        seam = _seam(old, fresh, first, last)
        return [_part(old, old.times[:, 0] < seam), _part(fresh, fresh.times[:, 0] >= seam)]

    def _score(self, frames: list[Frame], config: Config) -> Stretch:
        return self._pipeline.score(*self._placed(frames), config.acoustic_model)

    def _placed(self, frames: list[Frame]) -> tuple[Signal, Positions]:
        size = len(frames[0][1])
        positions = np.array([number for number, _ in frames])[:, None] * size + np.arange(size)
        return self._signal(frames), positions.ravel()

    def _signal(self, frames: list[Frame]) -> Signal:
        return Signal(np.concatenate([samples for _, samples in frames]), self._rate_hz)


def quiet_place(frames: list[Frame]) -> int:
    """Where to end the first window of frames that fill one."""
    allowed = range(MAX_NEW_FRAMES // 2, min(MAX_NEW_FRAMES, len(frames) - _CONTEXT_FRAMES))
    return min(allowed, key=lambda at: sum(f.var() for _, f in frames[at - 2 : at + 2]))


def _seam(old: Stretch, fresh: Stretch, first: float, last: float) -> float:
    """The earliest time at which both hear no phone nearby, so that none is lost or doubled.

    Column 0 is CTC's blank, or an HMM's silence. With no pause, an HMM can be cut anywhere.
    """
    heard = np.sort(
        np.concatenate([s.times[s.scores.argmax(axis=1) != 0, 0] for s in (old, fresh)])
    )
    edges = np.concatenate([[first], heard[(heard > first) & (heard < last)], [last]])
    gap = int(np.minimum(np.diff(edges), 0.15).argmax())
    return float(edges[gap] + edges[gap + 1]) / 2


def _part(stretch: Stretch, keep: Flags) -> Stretch:
    return Stretch(stretch.scores[keep], stretch.times[keep], stretch.model)


def _odds_of_more(decoded: DecodeResponse) -> float:
    if not decoded.HasField("unfinished"):
        return -np.inf
    best = _best_path(decoded)
    return decoded.unfinished.score - best.score if best else np.inf


def _best_path(decoded: DecodeResponse) -> Path | None:
    return max((*decoded.paths[:1], *decoded.free_paths[:1]), key=lambda p: p.score, default=None)


def _best_text(decoded: DecodeResponse) -> str:
    best = _best_path(decoded)
    return _text(best if best and _odds_of_more(decoded) <= 0 else decoded.unfinished)


def _text(path: Path) -> str:
    return " ".join(word.text for word in path.words if not word.is_filler)

"""Moonshine tiny's decoder, run by onnxruntime on the frames of its encoder."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import onnxruntime

from trunkline.features.encoders.moonshine import FRAME_SECONDS
from trunkline.features.transcribers.vocabulary import END, START, Vocabulary
from trunkline.runtime.arrays import Floats
from trunkline.runtime.packages import distribution_file

_FOLDER = "moonshine_voice/assets/tiny-en"
_HEADS, _HEAD_SIZE = 8, 36
_TOKENS_PER_SECOND, _SPARE_TOKENS = 7, 4
"""Nobody speaks faster. Past that, it is repeating itself."""
_ENDS, _MARKS = (".", "?", "!", "..."), (",", "-", ";", ":")
_BEAM, _BEAM_NATS, _BEHIND_AN_ENDING_NATS = 4, 5.0, 3.0
_NO_LETTER = re.compile(r"[^\w ]")
_BATCH_TOKENS = 256
"""Each position's logits take 128 KiB."""

_Past = dict[str, Any]


class _Prefix(NamedTuple):
    log_prob: float
    tokens: list[int]
    parent: int = 0
    """Its place in the beam before its last token."""


class MoonshineTranscriber:
    ENCODER_SHA256 = "94e90a4654fc45cdfedb77c4c08e1739f48862998e58fada384b25118134f221"

    def __init__(self) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = 3
        path = distribution_file("moonshine-voice", f"{_FOLDER}/decoder_model_merged.ort")
        self._session = onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
        self._past_names = [i.name for i in self._session.get_inputs() if i.name.startswith("past")]
        self._vocabulary = Vocabulary(path.with_name("tokenizer.bin").read_bytes())
        numbers = self._vocabulary.numbers
        self._ends = [END, *(numbers[mark] for mark in _ENDS)]
        self._marks = [numbers[mark] for mark in (*_ENDS, *_MARKS)]
        alike = defaultdict(list)
        for piece, number in numbers.items():
            alike[piece.lower()].append(number)
        self._cases = {number: twins for twins in alike.values() for number in twins}

    def transcribe(
        self, frames: Floats, rivals: Sequence[str]
    ) -> tuple[list[tuple[str, float]], list[float]]:
        first, past = self._begin(frames)
        own = self._search(frames, first, past)
        written = [text.rstrip("".join(_ENDS + _MARKS)) for text in own]
        written += map(_as_a_sentence, rivals)
        distinct = list(dict.fromkeys(written))
        scores = dict(zip(distinct, self._log_probs(frames, first, past, distinct), strict=True))
        log_probs = [scores[text] for text in written]
        ranked = sorted(zip(own, log_probs, strict=False), key=lambda pair: -pair[1])
        return ranked, log_probs[len(own) :]

    def _search(self, frames: Floats, first: Floats, past: _Past) -> list[str]:
        """A beam search, in which texts that differ only in case or punctuation share a place."""
        most = _SPARE_TOKENS + _TOKENS_PER_SECOND * len(frames) * FRAME_SECONDS
        live, logits = [_Prefix(0.0, [])], first[None]
        done: dict[str, _Prefix] = {}
        while True:
            grown: dict[str, _Prefix] = {}
            for each in _continuations(live, logits):
                best = max((ended.log_prob for ended in done.values()), default=-np.inf)
                if len(grown) == _BEAM or each.log_prob < best - _BEHIND_AN_ENDING_NATS:
                    break
                key = _NO_LETTER.sub("", self._vocabulary.decode(each.tokens).lower())
                (done if each.tokens[-1] == END else grown).setdefault(key, each)
            live = list(grown.values())
            if not live or len(done) >= 2 * _BEAM or len(live[0].tokens) > most:
                ranked = sorted(done.values(), key=lambda ended: -ended.log_prob)[:_BEAM]
                return [self._vocabulary.decode(each.tokens) for each in ranked or live[:1]]
            logits, past = self._step(frames, live, past)

    def _log_probs(
        self, frames: Floats, first: Floats, past: _Past, texts: Sequence[str]
    ) -> list[float]:
        """They go through the decoder together, and share its keys and values for the audio."""
        rows = [self._vocabulary.encode(text) for text in texts]
        size = max(_BATCH_TOKENS // max(*map(len, rows), 1), 1)
        scores = []
        for start in range(0, len(rows), size):
            batch = rows[start : start + size]
            width = max(*map(len, batch), 1)
            tokens = [row + [END] * (width - len(row)) for row in batch]
            shared = {name: value.repeat(len(batch), axis=0) for name, value in past.items()}
            [logits] = self._session.run(["logits"], _feed(frames, tokens, shared))
            for row, following in zip(batch, logits, strict=True):
                scores.append(self._log_prob(row, np.vstack([first, following[: len(row)]])))
        return scores

    def _log_prob(self, tokens: list[int], logits: Floats) -> float:
        """A token counts in any case, a mark that was left out is no error, and any mark ends."""
        odds = np.exp(logits - logits.max(axis=1, keepdims=True))
        totals = odds.sum(axis=1, dtype=np.float64)
        total = np.log(odds[-1, self._ends].sum() / totals[-1] + 1e-20)
        for row, whole, token in zip(odds, totals, tokens, strict=False):
            if token not in self._marks:
                whole = max(whole - row[self._marks].sum(dtype=np.float64), 1e-6 * whole)
            total += np.log(min(row[self._cases.get(token, [token])].sum() / whole, 1) + 1e-20)
        return float(total)

    def _begin(self, frames: Floats) -> tuple[Floats, _Past]:
        """The first token's logits. The keys and values for the audio are made only here."""
        empty = np.zeros((1, _HEADS, 0, _HEAD_SIZE), np.float32)
        feed = _feed(frames, [[START]], dict.fromkeys(self._past_names, empty))
        logits, *present = self._session.run(None, feed | {"use_cache_branch": np.array([False])})
        return logits[0, 0], dict(zip(self._past_names, present, strict=True))

    def _step(self, frames: Floats, live: list[_Prefix], past: _Past) -> tuple[Floats, _Past]:
        """Those for the audio are the same in every row, so they are copied only to add rows."""
        parents = [each.parent for each in live]
        past = {
            name: value[: len(live)]
            if ".encoder." in name and len(value) >= len(live)
            else value[parents]
            for name, value in past.items()
        }
        feed = _feed(frames, [each.tokens[-1:] for each in live], past)
        logits, *present = self._session.run(None, feed)
        pairs = zip(self._past_names, present, strict=True)
        return logits[:, 0], past | {name: value for name, value in pairs if ".decoder." in name}


def _feed(frames: Floats, tokens: list[list[int]], past: _Past) -> dict[str, Any]:
    return past | {
        "input_ids": np.array(tokens, np.int64),
        "encoder_hidden_states": frames[None].repeat(len(tokens), axis=0),
        # The graph thins this out as if it were of samples. One value stands for every frame.
        "encoder_attention_mask": np.ones((len(tokens), 1), np.int64),
        "use_cache_branch": np.array([True]),
    }


def _continuations(live: Sequence[_Prefix], logits: Floats) -> list[_Prefix]:
    """Those within the beam, best first."""
    scores = logits - logits.max(axis=1, keepdims=True)
    so_far = np.array([each.log_prob for each in live], np.float32)
    scores += (so_far - np.log(np.exp(scores).sum(axis=1)))[:, None]
    flat = scores.ravel()
    near = np.flatnonzero(flat > flat.max() - _BEAM_NATS)
    best = near[np.argsort(-flat[near], kind="stable")[: 8 * _BEAM]].tolist()
    places = (divmod(at, scores.shape[1]) for at in best)
    return [_Prefix(float(scores[row, t]), [*live[row].tokens, t], row) for row, t in places]


def _as_a_sentence(spoken: str) -> str:
    """What follows a word depends on how that word was written."""
    text = re.sub(r"\bi\b(?!\.)", "I", spoken)
    return text[:1].upper() + text[1:]

"""Labelled utterances as `trunkline tune` takes them, and the trials that they make."""

import datetime
import functools
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from trunkline.application.definition import Application
from trunkline.corpus import manifest
from trunkline.evaluation.metrics import has_slots
from trunkline.evaluation.tuning import Trial
from trunkline.language.understanding.policy import MAX_N_BEST
from trunkline.language.understanding.sentences import OTHER
from trunkline.recognition.pipeline import FirstPass, Pipeline
from trunkline.recognition.stretch import Stretch
from trunkline.recognition.texts import MAX_HYPOTHESES, check_lengths
from trunkline.rerank.entries import spoken_entries, text_entries
from trunkline.rerank.free_speech import ApplicationModels
from trunkline.rerank.readings import GrammarReader
from trunkline.rerank.results import AcousticResult
from trunkline.rerank.second_pass.decision import MAX_DOUBTS, second_answer
from trunkline.rerank.second_pass.hypotheses import merge
from trunkline.runtime.errors import InputError
from trunkline.runtime.files.textfile import read_text
from trunkline.runtime.rpc.proto.common_pb2 import ModelInfo
from trunkline.runtime.rpc.proto.lm_pb2 import DecodeResponse
from trunkline.runtime.rpc.proto.rerank_pb2 import RerankResponse, SecondPass
from trunkline_client._proto.config_pb2 import RecognitionConfig
from trunkline_client._proto.text_pb2 import ScoredText

FORMAT_VERSION = 1
MAX_UTTERANCES = 50_000
_SEARCH_DEPTH = 25


@dataclass(frozen=True)
class Label:
    """With neither text nor slots, the utterance must be rejected."""

    text: str
    slots: dict[str, Any] | None = None
    state: str = ""
    place: str = ""


Heard = Path | Sequence[ScoredText]
"""A recording, or another recognizer's list."""


def read_labelled(path: Path) -> list[tuple[Label, Heard]]:
    """A manifest of recordings, or JSON lines of lists."""
    text = read_text(path, manifest.MAX_BYTES)
    if text.count("\n") > MAX_UTTERANCES + 1 and len(_lines(text)) > MAX_UTTERANCES + 1:
        raise InputError(f"{path}: has more than the limit of {MAX_UTTERANCES:,} utterances.")
    if not text.strip():
        raise InputError(f"{path}: is empty.")
    if path.suffix.lower() == ".jsonl" or text.lstrip().startswith(("{", "[")):
        return [_listed(line, f"{path}:{number}") for number, line in _lines(text)]
    entries = manifest.read_manifest(path)
    return [(Label(e.text, e.slots, e.state, e.place), e.path) for e in entries]


class Searched(NamedTuple):
    audio: AcousticResult
    second_pass: SecondPass | None = None


def searched(
    pipeline: Pipeline, stretches: Sequence[Stretch], application: Application, state: str
) -> Searched:
    """With a longer list than usual, and a second pass, since a policy decides what is in doubt."""
    asked = RecognitionConfig(application=application.name, state=state, n_best=_SEARCH_DEPTH)
    config = pipeline.configure(asked)
    if not stretches:
        return Searched(AcousticResult(DecodeResponse(), ModelInfo()))
    decoded = pipeline.decode(stretches, config)
    ranked = RerankResponse(is_in_doubt=True, doubts=decoded.free_paths[:MAX_DOUBTS])
    second = pipeline.second_opinion(FirstPass(stretches, decoded, ranked), config)
    return Searched(AcousticResult(decoded, stretches[0].model), second)


def trial(
    models: ApplicationModels,
    label: Label,
    heard: Searched | Sequence[ScoredText],
    today: datetime.date,
) -> Trial:
    """Without slots, what is right is the meaning of the transcript, as in Hirschman et al."""
    free, no_grammars = models.reader(label.state, today), GrammarReader([], [], today)
    audio, second_pass = None, None
    if isinstance(heard, Searched):
        audio = heard.audio
        entries = spoken_entries(audio.decoded, no_grammars, free, MAX_N_BEST, 1)
    else:
        entries = text_entries(heard, no_grammars, free, MAX_N_BEST, 1)
    readings = [entry.reading for entry in entries]
    if isinstance(heard, Searched) and (second := heard.second_pass):
        readings += [own.reading for own in merge([], None, second, no_grammars, free).transcribed]
        second_pass = functools.partial(
            second_answer, second=second, reader=no_grammars, free=free, audio=heard.audio
        )
    if wanted := label.slots:
        rights = {r.meaning for r in readings if r and has_slots(r.interpretation, wanted)}
        return Trial(entries, audio, frozenset(rights), wanted.get("intent") != OTHER, second_pass)
    [said] = free.read_all([free.words_of(label.text)])
    rights = {said.meaning} if said and not said.is_out_of_scope else set()
    return Trial(entries, audio, frozenset(rights), bool(rights), second_pass)


def _lines(text: str) -> list[tuple[int, str]]:
    return [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]


def _listed(line: str, place: str) -> tuple[Label, Heard]:
    try:
        record = _fields(json.loads(line.lstrip("\ufeff")), "each line")
        if record.get("version", FORMAT_VERSION) != FORMAT_VERSION:
            raise InputError("its version is unknown. Upgrade Trunkline.")
        if "text" not in record and "slots" not in record:
            raise InputError('has no "text" or "slots". Give "text": "" if it must be rejected.')
        label = Label(
            _field(record, "text", str, "text") or "",
            _field(record, "slots", dict, "an object"),
            (_field(record, "state", str, "text") or "").lower(),
            place,
        )
        texts = _hypotheses(_field(record, "hypotheses", list, "a list"))
        check_lengths([label.text, *(each.text for each in texts)])
    except (ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"{place}: is not one JSON object: {error}.") from None
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return label, texts


def _hypotheses(given: list[Any] | None) -> list[ScoredText]:
    if given is None or len(given) > MAX_HYPOTHESES:
        raise InputError(f'needs "hypotheses": a list of up to {MAX_HYPOTHESES}.')
    texts = []
    for number, each in enumerate(given, 1):
        fields = _fields(each, f"hypothesis {number}")
        text, score = fields.get("text"), fields.get("score", math.nan)
        if not (isinstance(text, str) and type(score) in (int, float) and math.isfinite(score)):
            raise InputError(f'hypothesis {number} needs a "text", and a number as its "score".')
        texts.append(ScoredText(text=text, score=score))
    return texts


def _fields(value: Any, name: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(f"{name} must be a JSON object.")
    return {key.lower(): field for key, field in value.items()}


def _field(record: dict[str, Any], key: str, kind: type, name: str) -> Any:
    value = record.get(key)
    if value is not None and not isinstance(value, kind):
        raise InputError(f'"{key}" must be {name}.')
    return value

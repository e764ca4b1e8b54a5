"""The restaurant calls of `dstc2-nbest-scored`, with an application trained on other callers."""

import datetime
import gzip
import json
from collections.abc import Sequence

from testkit.data import DATA
from trunkline.application.definition import read_application
from trunkline.evaluation.labelled import Label, trial
from trunkline.evaluation.tuning import Trial
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import OTHER, Sentence, Span
from trunkline.rerank.free_speech import ApplicationModels
from trunkline.runtime.files.bundle import Bundle
from trunkline.training.parser.application import train_parser
from trunkline.training.parser.tina import tina_files
from trunkline_client._proto.text_pb2 import ScoredText

FOLDER = DATA / "text/dstc2-nbest-scored"
FOLDS = 5
_SLOTS = ("food", "area", "pricerange")
_SPELLINGS = {"centre": "center", "moderate": "moderately", "gastropub": "gastro pub"}
_STATES = {"welcomemsg": "start", "expl-conf": "confirm", "canthelp": "sorry", "offer": "choose"}


def folds() -> list[list[dict]]:
    """Callers are dealt out from the most talkative, each to the fold with the fewest turns."""
    callers: dict[str, list[dict]] = {}
    with gzip.open(FOLDER / "turns.jsonl.gz") as file:
        for turn in map(json.loads, file):
            callers.setdefault(turn["caller"], []).append(turn)
    dealt: list[list[dict]] = [[] for _ in range(FOLDS)]
    for turns in sorted(callers.values(), key=len, reverse=True):
        min(dealt, key=len).extend(turns)
    return dealt


def trained(turns: Sequence[dict]) -> ApplicationModels:
    listed = json.loads((FOLDER / "ontology.json").read_text())["informable"]
    slots = {slot: f"{slot}.tsv" for slot in _SLOTS}
    files = {"app.yaml": json.dumps({"version": 1, "slots": slots, "states": ["sorry"]}).encode()}
    for slot, path in slots.items():
        rows = (f"{way}\t{value}\n" for value in listed[slot] for way in _ways(value))
        files[path] = "".join(rows).encode()
    application = read_application(Bundle("restaurants", files))
    sentences = [_sentence(turn) for turn in turns]
    model = train_parser(application, sentences).files() | tina_files(application, sentences)
    return ApplicationModels(
        Bundle("restaurants", files | {f"model/{n}": d for n, d in model.items()})
    )


def trial_of(models: ApplicationModels, turn: dict) -> Trial:
    """What is right is the corpus's own label."""
    texts = [ScoredText(**hypothesis) for hypothesis in turn["nbest"]]
    return trial(models, Label("", _meaning(turn), state(turn)), texts, datetime.date.min)


def state(turn: dict) -> str:
    last = turn["system_acts"][-1]
    if last["act"] == "request":
        return last["slots"][0][1]
    return next((_STATES[a["act"]] for a in turn["system_acts"] if a["act"] in _STATES), "")


def _meaning(turn: dict) -> dict[str, str]:
    """Values are slots, and the rest of the dialog acts together are the intent."""
    acts, values = set(), {}
    for act in turn["acts"]:
        name, value = (act["slots"] or [("", "")])[0]
        if name in _SLOTS and value != "dontcare" and act["act"] != "deny":
            values[name], name, value = value, "", ""
        acts.add("_".join(filter(None, (act["act"], name, value))))
    return {"intent": "+".join(sorted(acts)) or OTHER, **values}


def _sentence(turn: dict) -> Sentence:
    words, meaning = tuple(spoken_words(turn["ref"])), _meaning(turn)
    spans = {
        slot: Span(slot, at, at + len(way))
        for slot in _SLOTS
        for way in (tuple(way.split()) for way in _ways(meaning.get(slot, "")) if way)
        for at in range(len(words))
        if words[at : at + len(way)] == way
    }
    in_order = tuple(sorted(spans.values(), key=lambda span: span.start))
    return Sentence(words, meaning["intent"], in_order, state(turn))


def _ways(value: str) -> list[str]:
    return [value, *([_SPELLINGS[value]] if value in _SPELLINGS else [])]

"""Applications of many sizes, each with sentences that it is not trained on.

The three services in this folder and `answers.tsv` are model-written. No dev set is read.
"""

import csv
import json
import random
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from testkit.data import DATA
from trunkline.application.catalog import read_folder
from trunkline.application.definition import Application, read_application
from trunkline.language.grammar.problems import Problems
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import OTHER, Sentence
from trunkline.runtime.files.bundle import Bundle
from trunkline.runtime.packages import SAMPLES
from trunkline.training.examples.reading import read_own_examples

_HERE = Path(__file__).parent
_EXAMPLES, _TRIED, _FAR = 10, 20, 150
_BARE = read_application(Bundle("bare", {"app.yaml": b"version: 1"}))
_Texts = Mapping[str, Sequence[str]]


class Task(NamedTuple):
    application: Application
    own: list[Sentence]
    trials: dict[str, list[Sentence]]
    """By group. The groups are weighed, so that no corpus counts for its size."""


def all_tasks(corpora: Mapping[str, Path]) -> Iterator[Task]:
    """`corpora` has the further examples of each sample application."""
    answers = _table(_HERE / "answers.tsv")
    strays = _sentences({OTHER: _by_intent(_lines("clinc150/train.jsonl"))["oos"]}, "start")
    for number, name in enumerate(("vet", "council", "broadband")):
        application, own = _read(_HERE / name)
        turns = _table(_HERE / name / "turns.tsv")
        yield Task(application, own, {"services": turns + strays[number::8], "answers": answers})
    yield from _clinc()
    yield from _dstc11()
    for name, corpus in corpora.items():
        application, own = _read(SAMPLES / name, corpus)
        wordings = sorted({sentence.wording for sentence in own})
        held = set(random.Random(0).sample(wordings, len(wordings) // 10))
        tried = list({s.wording: s for s in own if s.wording in held}.values())
        rest = [sentence for sentence in own if sentence.wording not in held]
        yield Task(application, rest, {"samples": tried, "samples' answers": answers})


def _clinc() -> Iterator[Task]:
    rows = _lines("clinc150/train.jsonl")
    texts, domains = _by_intent(rows), {row["intent"]: row["domain"] for row in rows}
    strays = texts.pop("oos")
    # The rest are too like the built-in commands to be out of scope.
    requests = [name for name in texts if domains[name] not in ("meta", "small_talk")]

    def within(*wanted: str) -> list[str]:
        return [name for name in requests if domains[name] in wanted]

    choices = [
        *[(within("banking", "credit_cards"), _EXAMPLES)] * 3,
        (within("banking", "credit_cards"), 80),
        (within("travel", "auto_and_commute"), _EXAMPLES),
        (within("work")[:6], _EXAMPLES),
        (within("kitchen_and_dining")[:8], 3),
        (within("home")[:5], 1),
        (within("utility")[:2], _EXAMPLES),
        (within("banking")[:3], 6),
        (requests, _EXAMPLES),
        *((random.Random(seed).sample(requests, 30), _EXAMPLES) for seed in range(2)),
    ]
    for seed, (intents, count) in enumerate(choices):
        rng = random.Random(seed)
        drawn = {name: rng.sample(texts[name], count + _TRIED) for name in intents}
        near = {domains[name] for name in intents}
        far = [text for name in requests if domains[name] not in near for text in texts[name]]
        tried = {name: own[count:][: 600 // len(intents)] for name, own in drawn.items()}
        tried[OTHER] = [*strays, *rng.sample(far, min(_FAR, len(far)))]
        own = _sentences({name: own[:count] for name, own in drawn.items()})
        yield Task(_BARE, own, {"clinc150": _sentences(tried, "start")})


def _dstc11() -> Iterator[Task]:
    """The shortest are the examples, as an author's are shorter than a caller's sentences."""
    strays = _by_intent(_lines("clinc150/train.jsonl"))["oos"]
    for name in ("banking", "finance"):
        every = _by_intent(_lines(f"dstc11-banking/{name}.jsonl"))
        texts = {i: sorted(own, key=len) for i, own in every.items() if len(own) > 1.5 * _EXAMPLES}
        tried = {intent: own[_EXAMPLES:] for intent, own in texts.items()} | {OTHER: strays}
        own = _sentences({intent: own[:_EXAMPLES] for intent, own in texts.items()})
        yield Task(_BARE, own, {"dstc11": _sentences(tried, "start")})


def _read(folder: Path, *extra_folders: Path) -> tuple[Application, list[Sentence]]:
    application = read_application(read_folder(folder))
    return application, read_own_examples(folder, application, Problems(), extra_folders)


def _table(path: Path) -> list[Sentence]:
    with path.open(encoding="utf-8") as file:
        return [
            Sentence(tuple(spoken_words(row["text"])), row["intent"], (), row["state"] or "start")
            for row in csv.DictReader(file, delimiter="\t")
        ]


def _lines(name: str) -> list[dict[str, str]]:
    return list(map(json.loads, (DATA / "text" / name).read_text(encoding="utf-8").splitlines()))


def _by_intent(rows: Sequence[Mapping[str, str]]) -> dict[str, list[str]]:
    texts = defaultdict(list)
    for row in rows:
        texts[row["intent"].lower()].append(row["text"])
    return dict(texts)


def _sentences(texts: _Texts, state: str = "") -> list[Sentence]:
    return [
        Sentence(tuple(spoken_words(text)), intent, (), state)
        for intent, own in texts.items()
        for text in own
    ]

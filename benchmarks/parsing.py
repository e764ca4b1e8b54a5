"""The shallow parser on ATIS and CLINC150: `python -m benchmarks.parsing [atis|clinc150]...`."""

import dataclasses
import json
import sys
import time
from collections.abc import Sequence

from benchmarks.common import print_table
from testkit.data import DATA
from trunkline.language.understanding.sentence_encoders.default import default_encoder
from trunkline.language.understanding.sentences import OTHER, Sentence, Span
from trunkline.language.understanding.shallow.parser import ShallowParser
from trunkline.language.understanding.word_classes import shape
from trunkline.training.parser.data import read_labelled, with_spoken_numerals
from trunkline.training.parser.recipe import train_shallow_parser
from trunkline.training.parser.scores import Scores

IN_SCOPE = ("banking", "credit_cards")
_NUMBERS = ("#number", "#ordinal", "#time")


def atis(split: str) -> list[Sentence]:
    return read_labelled([DATA / f"text/atis/{split}.jsonl"])


def clinc_rows(split: str) -> list[dict[str, str]]:
    lines = (DATA / f"text/clinc150/{split}.jsonl").read_text(encoding="utf-8").splitlines()
    return list(map(json.loads, lines))


def clinc(split: str) -> list[Sentence]:
    """With every intent outside the two banking domains as `other`."""
    sentences = read_labelled([DATA / f"text/clinc150/{split}.jsonl"])
    return [
        sentence if row["domain"] in IN_SCOPE else dataclasses.replace(sentence, intent=OTHER)
        for sentence, row in zip(sentences, clinc_rows(split), strict=True)
    ]


def train(sentences: Sequence[Sentence]) -> ShallowParser:
    """As `trunkline parser train` does."""
    encoder = default_encoder(may_pull=True)
    return train_shallow_parser(with_spoken_numerals(sentences), encoder=encoder)


def phrases(kind: str, *, with_number: bool = False):
    """Luo and Franz's DATE or TIME constituents: runs of ATIS's parts, whatever their role."""

    def view(sentence: Sentence) -> list[Span]:
        runs: list[Span] = []
        for label, start, end in sentence.spans:
            if label.partition(".")[0].endswith(f"_{kind}"):
                is_joined = runs and runs[-1].end == start
                runs.append(Span(kind, runs.pop().start if is_joined else start, end))
        return [
            run
            for run in runs
            if not with_number or any(shape(w) in _NUMBERS for w in sentence.words[run[1] : run[2]])
        ]

    return view


def labelled(kind: str):
    """ATIS's own date or time slots, each with its role and part."""
    return lambda s: [x for x in s.spans if x.label.partition(".")[0].endswith(f"_{kind}")]


def scope_figures(pairs, rows) -> dict[str, tuple[int, int]]:
    """How many are right, of how many, from (wanted, found) intents and CLINC's rows."""
    groups = {
        "All sentences right": pairs,
        "In scope, with the right intent": [p for p in pairs if p[0] != OTHER],
        "Out of scope, rejected": [p for p in pairs if p[0] == OTHER],
        "Of those, the `oos` rows": [
            p for p, row in zip(pairs, rows, strict=True) if row["intent"] == "oos"
        ],
    }
    return {name: (sum(a == b for a, b in own), len(own)) for name, own in groups.items()}


def print_shares(figures: dict[str, tuple[int, int]]) -> None:
    rows = [(name, f"{a:,} of {b:,}", f"{a / b:.1%}") for name, (a, b) in figures.items()]
    print_table(("Sentences", "Count", "Share"), rows)


def _report_atis(parser: ShallowParser) -> None:
    scores = Scores(parser, atis("test"))
    print_table(
        ("Intent right", "Wholly right"),
        [(f"{scores.intent_accuracy:.1%}", f"{scores.sentence_accuracy:.1%}")],
    )
    spans = {"All slots": scores.spans()}
    for kind in ("date", "time"):
        spans[f"{kind.upper()} with a number"] = scores.spans(phrases(kind, with_number=True))
        spans[f"Any {kind.upper()}"] = scores.spans(phrases(kind))
        spans[f"Slots of {kind}s, with role and part"] = scores.spans(labelled(kind))
    print_table(
        ("Constituents", "Count", "Precision", "Recall", "F1"),
        [
            (name, f"{s.wanted:,}", f"{s.precision:.1%}", f"{s.recall:.1%}", f"{s.f1:.1%}")
            for name, s in spans.items()
        ],
    )


def _report_clinc(parser: ShallowParser) -> None:
    pairs = [(a.intent, b.intent) for a, b in Scores(parser, clinc("dev")).pairs]
    print_shares(scope_figures(pairs, clinc_rows("dev")))


def main() -> None:
    sets = {"atis": (atis, _report_atis), "clinc150": (clinc, _report_clinc)}
    train(atis("train")[:5])  # Numba compiles once for an installation.
    costs = []
    for name in sys.argv[1:] or sets:
        read, report = sets[name]
        new = read("dev")[:500]  # The encoder remembers those that it was trained on.
        sentences, started = read("train"), time.process_time()
        parser = train(sentences)
        trained = time.process_time()
        for at in range(0, 500, 10):
            parser.parse_all([sentence.words for sentence in new[at : at + 10]])
        each = (time.process_time() - trained) / 50
        size = sum(map(len, parser.files().values())) / 1e6
        cost = f"{trained - started:.0f} s", f"{size:.1f} MB", f"{each * 1000:.1f} ms"
        costs.append((f"`{name}`", f"{len(sentences):,}", *cost))
        report(parser)
    print_table(("Corpus", "Sentences", "CPU to train", "Model", "CPU to parse 10"), costs)


if __name__ == "__main__":
    main()

"""The examples that every application gets: the common intents, and answers for each slot."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from trunkline.application.definition import DEFINITION_FILE, Application, read_application
from trunkline.language.grammar.problems import Problems
from trunkline.language.understanding.sentences import ANSWERS, OTHER, Sentence
from trunkline.language.understanding.word_classes import FUNCTION_WORDS, PREPOSITIONS
from trunkline.runtime.files.bundle import Bundle
from trunkline.training.examples.format import Piece, Template, read_pieces, read_templates

_CUED_ANSWERS = 15
# For each intent, the wordings and how many of each are drawn. "$" is the slot, and "%" its name.
_ANSWERS = {
    "inform": {
        "{$}": 40,
        "{$} please": 5,
        "it's {$}": 3,
        "it is {$}": 1,
        "that would be {$}": 1,
        "that's {$}": 1,
        "I'd like {$}": 2,
        "I want {$}": 2,
        "I said {$}": 2,
        "I think {$}": 1,
        "let's say {$}": 1,
        "let's do {$}": 1,
        "make it {$}": 2,
        "how about {$}": 1,
        "oh {$}": 1,
        "well {$} I guess": 1,
        "okay {$}": 1,
        "just {$}": 1,
        "{$} thanks": 1,
        "{$} would be good": 1,
        "{$} is fine": 1,
    },
}
_CORRECTIONS = {
    "no": {
        "no {$}": 4,
        "no I said {$}": 2,
        "no it's {$}": 1,
        "no I want {$}": 1,
        "no make it {$}": 1,
        "no {$} not {not $}": 3,
        "no not {not $} {$}": 2,
        "no not {not $}": 2,
        "not {not $}": 2,
        "{$} not {not $}": 2,
        "I said {$} not {not $}": 1,
        "not {not $} I said {$}": 1,
        "not {not $} but {$}": 1,
        "I didn't say {not $}": 1,
        "I don't want {not $}": 1,
        "{not $} is wrong": 1,
    },
    "yes": {"yes {$}": 2, "yeah {$} that's right": 1},
    "inform": {
        "actually {$}": 1,
        "sorry I meant {$}": 1,
        "actually make that {$}": 1,
        "{$} instead": 1,
        "{$} instead of {not $}": 1,
    },
}
_NAMED = {
    "inform": {"the % is {$}": 2, "my % is {$}": 1, "change the % to {$}": 2},
    "no": {"no the % is {$}": 1, "no the % should be {$}": 1},
}


def common_templates(
    application: Application, own: Sequence[Sentence]
) -> Iterator[tuple[Template, int]]:
    """Each with how many to draw. They yield to the application's `own` sentences."""
    said = {sentence.words for sentence in own if not sentence.state}
    subjects = {w for s in own if s.intent != OTHER for w in s.words} - FUNCTION_WORDS
    for template in _read("common.txt", application):
        if template.pieces[0].words not in said:
            yield template, 1
    parsed = [name for name, slot in application.slots.items() if not slot.dictation]
    slots = itertools.cycle(parsed or [""])
    for number, template in enumerate(_read("off_topic.txt", application)):
        topics = set(template.pieces[0].words) - FUNCTION_WORDS
        if 2 * len(topics & subjects) <= len(topics):
            yield template, 1
            # A value alone must not make a request ours: "what's the weather in Boston".
            if len(topics) > 1 and number % 2 == 0 and (slot := next(slots)):
                ending = Piece("", (("in", "on", "at")[number % 3],)), Piece(slot, ())
                yield template._replace(pieces=(*template.pieces, *ending)), 1
    for cue, slot in _cues(own):
        yield Template("inform", "", (Piece("", (cue,)), Piece(slot, ()))), _CUED_ANSWERS
    for slot in parsed:
        for wordings, state in (
            (_ANSWERS, slot),
            (_CORRECTIONS, slot),
            (_CORRECTIONS, "confirm"),
            (_NAMED, ""),
        ):
            for intent, lines in wordings.items():
                for line, count in lines.items():
                    filled = line.replace("$", slot).replace("%", slot.replace("_", " "))
                    yield Template(intent, state, read_pieces(filled, application)), count


def off_topic_sentences() -> list[Sentence]:
    return _sentences("off_topic.txt")


def command_sentences() -> list[Sentence]:
    return [s for s in _sentences("common.txt") if s.intent not in (*ANSWERS, OTHER)]


def _sentences(name: str) -> list[Sentence]:
    """The files have no slots, so they read the same in every application."""
    bare = read_application(Bundle("", {DEFINITION_FILE: b"version: 1"}))
    return [Sentence(t.pieces[0].words, t.intent, (), t.state) for t in _read(name, bare)]


def _read(name: str, application: Application) -> Iterator[Template]:
    text = Path(__file__).with_name(name).read_text(encoding="utf-8")
    return read_templates(text, "", application, Problems())


def _cues(sentences: Sequence[Sentence]) -> list[tuple[str, str]]:
    """The prepositions that go with one slot: "from Boston" is an origin, whatever was asked."""
    pairs = Counter(
        (s.words[start - 1], label)
        for s in sentences
        for label, start, _ in s.spans
        if start and s.words[start - 1] in PREPOSITIONS - {"not", "of"} and ":" not in label
    )
    totals = Counter(cue for cue, _ in pairs.elements())
    uses = Counter(span.label for sentence in sentences for span in sentence.spans)
    return [
        (cue, slot)
        for (cue, slot), count in sorted(pairs.items())
        if count >= 0.8 * totals[cue] and count >= 0.1 * uses[slot]
    ]

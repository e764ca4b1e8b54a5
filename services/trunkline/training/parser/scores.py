"""How well a shallow parser does on labelled sentences. A constituent is right only if exact."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from trunkline.language.understanding.sentences import Sentence, Span
from trunkline.language.understanding.shallow.parser import ShallowParser


@dataclass(frozen=True)
class SpanScore:
    right: int
    found: int
    wanted: int

    @property
    def precision(self) -> float:
        return self.right / max(self.found, 1)

    @property
    def recall(self) -> float:
        return self.right / max(self.wanted, 1)

    @property
    def f1(self) -> float:
        return 2 * self.right / max(self.found + self.wanted, 1)


class Scores:
    def __init__(self, parser: ShallowParser, sentences: Sequence[Sentence]) -> None:
        self.pairs = [(s, parser.parse_all([s.words], s.state)[0].sentence) for s in sentences]
        """Each sentence as it is labelled, and as it was parsed."""

    @property
    def intent_accuracy(self) -> float:
        return sum(wanted.intent == found.intent for wanted, found in self.pairs) / len(self.pairs)

    @property
    def sentence_accuracy(self) -> float:
        return sum(wanted == found for wanted, found in self.pairs) / len(self.pairs)

    def spans(
        self, view: Callable[[Sentence], Sequence[Span]] = lambda sentence: sentence.spans
    ) -> SpanScore:
        """`view` picks the constituents that count."""
        sets = [(set(view(wanted)), set(view(found))) for wanted, found in self.pairs]
        return SpanScore(
            sum(len(wanted & found) for wanted, found in sets),
            sum(len(found) for _, found in sets),
            sum(len(wanted) for wanted, _ in sets),
        )

    def by_label(self) -> dict[str, SpanScore]:
        def of(label: str) -> SpanScore:
            return self.spans(lambda sentence: [s for s in sentence.spans if s.label == label])

        labels = {span.label for pair in self.pairs for each in pair for span in each.spans}
        return {label: of(label) for label in sorted(labels)}

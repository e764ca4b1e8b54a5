"""How a model does on the development set, and the two weights that are tuned there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from trunkline.evaluation import metrics
from trunkline.evaluation.alignment import error_count
from trunkline.training.acoustic.corpus import without_notes
from trunkline.training.adaptation.frames import Frames, batches
from trunkline.training.adaptation.recognition import Model, Recognizer
from trunkline.training.adaptation.recordings import Recording, Tasks
from trunkline.training.adaptation.retraining import Retrainer

_MAX_BONUS, _CLEAR_GAIN = 4, 0.02
_SHIFTS = (0, -0.5, -1, 1, -1.5, -2, 2, -3, -4)
"""Of the confidence's log odds, mildest first."""
_CLEAR_NATS = 2.0


@dataclass(frozen=True)
class Score:
    """Errors are counted with rejection off."""

    words: int
    word_errors: int
    sentences: int
    sentence_errors: int
    accepted_right: int
    accepted_wrong: int
    """With noise and other talk that was accepted."""

    def is_no_worse_than(self, other: "Score") -> bool:
        """More right answers do not make up for more wrong ones, which cost a caller far more.

        Right answers accepted, less wrong ones, may fall by a standard error.
        """
        gain = self.accepted_right - other.accepted_right
        loss = self.accepted_wrong - other.accepted_wrong
        chance = math.sqrt(abs(gain) + abs(loss))
        return self.word_errors <= other.word_errors and loss <= 0 and gain - loss >= -chance


def said_words(recording: Recording) -> list[str]:
    return metrics.words(without_notes(recording.entry.text))


@dataclass(frozen=True)
class Checker:
    dev: Sequence[Recording]
    frames: Frames
    tasks: Tasks

    def score(self, model: Model) -> Score:
        return self._tried(model)[0][0]

    def word_bonus(self, model: Model, retrainer: Retrainer, start: int) -> int:
        """Moved a nat at a time, for as long as that clearly helps."""

        def errors(nats: int) -> int:
            return self.score(retrainer.tuned(model, nats)).word_errors

        best = start
        for step in (1, -1):
            while abs(best + step) <= _MAX_BONUS:
                if errors(best) - errors(best + step) < max(2, errors(best) * _CLEAR_GAIN):
                    break
                best += step
            if best != start:
                break
        return best

    def confidence_shift(self, model: Model, max_accepted_wrong: int) -> tuple[float, Score]:
        """The mildest that is about as well calibrated as any, and the score with it.

        A model grows surer of the words that it was adapted to, also when they are wrong. So
        only the shifts that keep to `max_accepted_wrong` count, if there are any.
        """
        tried = self._tried(model)
        tried = {
            s: t for s, t in tried.items() if t[0].accepted_wrong <= max_accepted_wrong
        } or tried
        enough = min(loss for _, loss in tried.values()) + _CLEAR_NATS
        return next((shift, score) for shift, (score, loss) in tried.items() if loss <= enough)

    def _tried(self, model: Model) -> dict[float, tuple[Score, float]]:
        """For each shift, the score and the confidence's log loss."""
        recognizer = Recognizer(model, self.frames, self.tasks, _SHIFTS)
        heard = recognizer.hear(batches(self.dev), {each.digest for each in self.dev}, "Checking")
        results = [(said_words(each), heard[each.digest]) for each in self.dev]
        errors = [error_count(said, metrics.words(h.text)) for said, h in results if said]
        judged = [(said == metrics.words(h.text), h.verdicts) for said, h in results if h.text]
        tried = {}
        for number, shift in enumerate(_SHIFTS):
            verdicts = [(is_right, *each[number]) for is_right, each in judged]
            accepted = [is_right for is_right, _, is_accepted in verdicts if is_accepted]
            score = Score(
                words=sum(len(said) for said, _ in results),
                word_errors=sum(errors),
                sentences=len(errors),
                sentence_errors=sum(map(bool, errors)),
                accepted_right=sum(accepted),
                accepted_wrong=len(accepted) - sum(accepted),
            )
            chances = (sure if is_right else 1 - sure for is_right, sure, _ in verdicts)
            tried[shift] = score, -sum(math.log(max(chance, 1e-3)) for chance in chances)
        return tried

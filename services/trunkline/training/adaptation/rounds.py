"""Recognize, reject, retrain and check, until the development error rises (Facco et al., 3.2)."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from trunkline.training.adaptation import selection
from trunkline.training.adaptation.checking import Checker, Score
from trunkline.training.adaptation.frames import Frames, batches
from trunkline.training.adaptation.recognition import Heard, Model, Recognizer, front_end_of
from trunkline.training.adaptation.recordings import Recording, Tasks
from trunkline.training.adaptation.retraining import Labels, Retrainer


@dataclass(frozen=True)
class Round:
    model: Model
    score: Score
    transcribed: int
    self_labelled: int
    rejected: int


class Rounds:
    def __init__(
        self,
        base: Model,
        pool: Sequence[Recording],
        frames: Frames,
        tasks: Tasks,
        seed: int,
        words_of: Callable[[str], Sequence[str] | None],
    ) -> None:
        self._base, self._tasks, self._words_of = base, tasks, words_of
        self._frames = dataclasses.replace(frames, front_end=front_end_of(base.load()))
        self._digests, self._batches = {each.digest for each in pool}, batches(pool)
        self._retrainer = Retrainer(base, self._frames, self._batches, seed)

    def run(
        self, transcribed: Labels, checker: Checker, self_labels: bool, max_accepted_wrong: int
    ) -> Iterator[Round]:
        """Every round starts from the base model, and only its labels come from the one before.

        The first has no labels of its own: it has the transcripts, or is the base model tuned.
        """
        retrainer, others = self._retrainer, self._digests - set(transcribed)
        # Transcripts have taught most of what further rounds would.
        shares = selection.REJECTED_SHARES[: 1 if transcribed else None]
        teacher, bonus, errors = self._base, 0, []
        guessed: Labels = {}
        for share in (None, *(shares if self_labels and others else ())):
            if share and not (guessed := self._guesses(self._hear(teacher, others), share)):
                return
            model = retrainer.train(transcribed, guessed) if transcribed or guessed else self._base
            # A teacher that drops or adds words would teach the next model to do the same.
            bonus = checker.word_bonus(model, retrainer, bonus)
            teacher = retrainer.tuned(model, bonus)
            shift, score = checker.confidence_shift(teacher, max_accepted_wrong)
            counts = len(transcribed), len(guessed), len(others) - len(guessed) if share else 0
            yield Round(retrainer.tuned(model, bonus, shift), score, *counts)
            errors.append(score.word_errors)
            # The first labels may have been of noise, which the next round rejects.
            if len(errors) > 2 and errors[-1] > errors[-2]:
                return

    def heard_by_base(self) -> dict[str, Heard]:
        return self._hear(self._base, self._digests)

    def _hear(self, model: Model, wanted: set[str]) -> dict[str, Heard]:
        recognizer = Recognizer(model, self._frames, self._tasks)
        return recognizer.hear(self._batches, wanted, "Recognizing")

    def _guesses(self, heard: Mapping[str, Heard], rejected_share: float) -> Labels:
        texts = selection.accepted(heard, rejected_share)
        return {key: words for key, text in texts.items() if (words := self._words_of(text))}

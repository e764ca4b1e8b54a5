"""The three procedures, from calls to a model. `docs/methods/adaptation.md` explains them."""

import contextlib
import fcntl
import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from trunkline.acoustic.head import Head
from trunkline.corpus import transcripts
from trunkline.corpus.manifest import read_manifest
from trunkline.language.lexicon.language import Language
from trunkline.language.lexicon.lexicon import UnspeakableTokenError
from trunkline.runtime.errors import InputError, ModelError
from trunkline.runtime.files.bundle import write_files
from trunkline.training.acoustic import views
from trunkline.training.acoustic.corpus import transcript_tokens
from trunkline.training.adaptation import selection
from trunkline.training.adaptation.checking import Checker, Score, said_words
from trunkline.training.adaptation.durations import Durations
from trunkline.training.adaptation.frames import Frames
from trunkline.training.adaptation.recognition import Model
from trunkline.training.adaptation.recordings import Recording, Tasks, Warn, listed, read_recordings
from trunkline.training.adaptation.retraining import Labels
from trunkline.training.adaptation.rounds import Round, Rounds
from trunkline.training.adaptation.sheet import Sheet
from trunkline.training.adaptation.steps import Steps

MIN_RECORDINGS = 20
_BUDGET_SHARE = 0.25

Mode = Literal["unsupervised", "partly-supervised", "supervised"]
Status = Literal["adapted", "unchanged", "needs_transcripts"]


@dataclass(frozen=True)
class Job:
    calls: Sequence[Path]
    tasks: Tasks
    base: Path
    out: Path
    work: Path
    mode: Mode
    dev: Path | None = None
    minutes: float | None = None
    """For partly supervised training. None is a quarter of the calls."""
    encoder: Path | None = None
    seed: int = 0


@dataclass(frozen=True)
class Report:
    status: Status
    recordings: int
    minutes: float
    dev_recordings: int
    sheet: Path | None
    waiting: int
    """Rows of the sheet that have no text yet."""
    base: Score | None = None
    before: Score | None = None
    """Of the model that was in `out`, or else of the base model."""
    after: Score | None = None
    rounds: Sequence[Round] = ()


class Adaptation:
    def __init__(self, job: Job, warn: Warn) -> None:
        self._job, self._warn, self._base = job, warn, Model(job.base)
        self._language = _language(self._base, job.encoder)
        self._old = Model(job.out) if Model(job.out).exists else None
        if self._old:
            _language(self._old, job.encoder)
        self._steps = Steps(job.work / "steps")

    def run(self, discards_old_steps: bool = False) -> Report:
        with _alone_in(self._job.work):
            report = self._run()
            if discards_old_steps and report.after:
                self._steps.discard_unused()
        return report

    def _run(self) -> Report:
        job = self._job
        durations = Durations(self._steps)
        sheet = Sheet(job.work, job.tasks, self._warn, durations)
        pool, dev = self._split(sheet, durations)
        durations.save()
        frames = Frames(self._steps, "", job.encoder, self._warn)
        rounds = Rounds(self._base, pool, frames, job.tasks, job.seed, self._words)
        unchecked = [] if job.dev else [each for each in dev if not each.is_transcribed]
        sheet.add(unchecked, {}, transcripts.DEV)
        self._ask(sheet, pool, rounds)
        labels = {} if job.mode == "unsupervised" else self._labels(pool)
        report = functools.partial(
            Report,
            recordings=len(pool),
            minutes=round(sum(each.seconds for each in pool) / 60, 1),
            dev_recordings=len(dev),
            sheet=sheet.path if sheet.path.exists() else None,
            waiting=sheet.waiting,
        )
        if unchecked or (job.mode != "unsupervised" and sheet.waiting and not labels):
            return report("needs_transcripts")
        if not any(map(said_words, dev)):
            raise InputError(
                f"{job.dev or sheet.path}: the development set has no words, so no model can "
                "be checked. Give --dev a manifest with transcripts."
            )
        checker = Checker(dev, frames, job.tasks)
        base = checker.score(self._base)
        before = checker.score(self._old) if self._old else base
        max_wrong = min(base.accepted_wrong, before.accepted_wrong)
        done = list(rounds.run(labels, checker, job.mode != "supervised", max_wrong))
        model, after = self._best(done, base, before)
        is_new = model is not (self._old or self._base)
        if is_new or not self._old:
            write_files(job.out, model.files.files)
        status: Status = "adapted" if is_new else "unchanged"
        return report(status, base=base, before=before, after=after, rounds=done)

    def _best(self, rounds: Sequence[Round], base: Score, before: Score) -> tuple[Model, Score]:
        """Of equals the latest round wins, but a model in use gives way only to a better one."""
        in_use = self._old or self._base, before
        better = [
            (each.model, each.score)
            for each in reversed(rounds)
            if each.score.is_no_worse_than(base)
            and each.score.is_no_worse_than(before)
            and not before.is_no_worse_than(each.score)
        ]
        return min(better, key=lambda pair: pair[1].word_errors, default=in_use)

    def _split(self, sheet: Sheet, durations: Durations) -> tuple[list[Recording], list[Recording]]:
        """The recordings to train on, and the development set."""
        job = self._job
        calls = read_recordings(listed(job.calls, self._warn), job.tasks, self._warn, durations)
        recordings = [each for each in sheet.merged(calls).values() if not each.is_skipped]
        if job.dev:
            dev = self._given_dev(job.dev, durations)
            pool = recordings
        else:
            dev = selection.held_back(recordings, sheet.dev)
            held_calls = {each.call for each in dev}
            pool = [each for each in recordings if each.call not in held_calls]
            # With so few voices, a development set of new ones cannot be had.
            pool = pool if len(pool) >= len(recordings) / 2 else recordings
        held = {each.digest for each in dev}
        pool = [each for each in pool if each.digest not in held]
        if len(pool) < MIN_RECORDINGS:
            raise InputError(
                f"{job.calls[0]}: {len(pool)} usable recordings are left beside the development "
                f"set, and adapting needs at least {MIN_RECORDINGS}."
            )
        return pool, dev

    def _given_dev(self, manifest: Path, durations: Durations) -> list[Recording]:
        entries = read_manifest(manifest)
        if unchecked := next((entry for entry in entries if entry.is_automatic), None):
            raise InputError(
                f"{unchecked.place}: this text is the recognizer's own, and a development set "
                "needs a person's. Without --dev, some calls are put on a sheet to transcribe."
            )
        # A row with slots alone has words that are not known.
        worded = [entry for entry in entries if entry.text or not entry.slots]
        found = read_recordings(worded, self._job.tasks, self._warn, durations).values()
        return [each for each in found if not each.is_skipped]

    def _ask(self, sheet: Sheet, pool: Sequence[Recording], rounds: Rounds) -> None:
        """Put on the sheet what this procedure wants transcribed."""
        job = self._job
        new = [r for r in pool if not (r.is_transcribed or r.digest in sheet.recordings)]
        if job.mode == "supervised":
            sheet.add(new, {}, transcripts.TRAIN)
        elif job.mode == "partly-supervised" and new:
            total = sum(each.seconds for each in pool)
            budget = total * _BUDGET_SHARE if job.minutes is None else job.minutes * 60
            skipped = (
                r for k, r in sheet.recordings.items() if r.is_skipped and k not in sheet.dev
            )
            spent = total - sum(r.seconds for r in new) + sum(r.seconds for r in skipped)
            # What is left of a spent budget is too little to send a person back for.
            if budget - spent > (max(r.seconds for r in new) if spent > 1e-6 else 0):
                heard = rounds.heard_by_base()
                chosen = selection.worth_transcribing(new, heard, budget - spent, job.seed)
                sheet.add(chosen, {k: h.text for k, h in heard.items()}, transcripts.TRAIN)

    def _labels(self, pool: Sequence[Recording]) -> Labels:
        labels = {}
        for recording in filter(lambda each: each.is_transcribed, pool):
            words = self._words(recording.entry.text, recording.entry.place)
            if words is not None:
                labels[recording.digest] = words
        return labels

    def _words(self, text: str, place: str = "") -> list[str] | None:
        """None if one cannot be said."""
        tokens = transcript_tokens(text)
        try:
            found = self._language.pronounce(tokens)
        except UnspeakableTokenError as error:
            if place:
                self._warn(f"{place}: {error}".removesuffix(".") + ".")
            return None
        return [token for token in tokens if found[token].variants]


def _language(model: Model, encoder: Path | None) -> Language:
    """It also finds, before any work is done, a model that cannot be used."""
    loaded = model.load()
    if not isinstance(loaded.scorer, Head):
        return loaded.scorer.language
    if loaded.settings.encoder_sha256 != views.encoder(encoder).sha256:
        raise ModelError(
            f"{model.folder}: was trained on another encoder. Name that one with --encoder."
        )
    return Language(loaded.settings.language, loaded.settings.phones, uses_cmudict=True)


@contextlib.contextmanager
def _alone_in(work: Path) -> Iterator[None]:
    with (work / ".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{work}: another `trunkline adapt` is at work in it. Wait, or give another --work."
            ) from None
        yield

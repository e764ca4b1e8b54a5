"""The parser's next-word probabilities inside the search, against reranking the N best.

Every row is a first pass, with the same reranking after it. The parser's share and each row's
policy are chosen on the tuning split.
"""

import argparse
import datetime
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks import real_calls
from benchmarks.baselines.coupled import CoupledSearch
from benchmarks.common import print_table
from benchmarks.tasks import stored_frames, travel_speech
from testkit.data import DATA
from trunkline.application.catalog import Catalog
from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.evaluation import labelled, tuning
from trunkline.evaluation.alignment import error_count
from trunkline.language.understanding.policy import DEFAULTS, Policy
from trunkline.recognition.stretch import joined
from trunkline.rerank.free_speech import ApplicationModels
from trunkline.rerank.results import AcousticResult, first_answer
from trunkline.runtime.rpc.proto.lm_pb2 import DecodeResponse
from trunkline.server.services import Services
from trunkline_client._proto.config_pb2 import RecognitionConfig

TODAY = datetime.date(2027, 2, 1)
SHARES = (0.1, 0.25, 0.5)
RERANKING, PARSER_ALONE = None, 1.0
_RESAMPLES = 5000


class Utterance(NamedTuple):
    path: Path
    label: labelled.Label
    group: str
    """Those of one group are resampled together."""


class Heard(NamedTuple):
    audio: AcousticResult
    cpu_seconds: float


class Task:
    def __init__(self, catalog: Catalog, name: str) -> None:
        self._services, self._name = Services(catalog=catalog), name
        self.models = ApplicationModels(catalog.get(name).bundle)
        self._search = CoupledSearch(self._services, self.models.application)

    def hear(self, utterances: Sequence[Utterance], shares: Sequence[float]) -> dict:
        """For `RERANKING` and for each share, a `Heard` for each utterance."""
        self._hear(utterances[0], shares)
        by_share = defaultdict(list)
        for utterance in utterances:
            for share, heard in self._hear(utterance, shares).items():
                by_share[share].append(heard)
        return by_share

    def _hear(self, utterance: Utterance, shares: Sequence[float]) -> dict:
        """`lm`'s time includes the first search, so running that again is not counted."""
        pipeline, state = self._services.pipeline, utterance.label.state
        config = pipeline.configure(RecognitionConfig(application=self._name, state=state))
        whole = joined(stored_frames.scores(utterance.path))
        began = time.process_time()
        decoded = pipeline.decode([whole], config)
        first_seconds = time.process_time() - began
        heard = {RERANKING: Heard(AcousticResult(decoded, whole.model), first_seconds)}
        ends = self._search.word_ends(whole, state)
        for share in shares:
            began, own = time.process_time(), DecodeResponse()
            own.CopyFrom(decoded)
            del own.free_paths[:]
            own.free_paths.extend(self._search.paths(ends, whole, state, share))
            seconds = first_seconds + time.process_time() - began
            heard[share] = Heard(AcousticResult(own, whole.model), seconds)
        return heard

    def trials(self, utterances: Sequence[Utterance], heard: Sequence[Heard]) -> list[tuning.Trial]:
        return [
            labelled.trial(self.models, utterance.label, labelled.Searched(each.audio), TODAY)
            for utterance, each in zip(utterances, heard, strict=True)
        ]


def word_errors(
    utterances: Sequence[Utterance], trials: Sequence[tuning.Trial], policy: Policy
) -> np.ndarray:
    """Of the best hypothesis after reranking, with rejection off."""
    answers = (first_answer(t.entries[: policy.n_best], t.audio, policy) for t in trials)
    texts = (real_calls.words(answer.best.reading.text) if answer else [] for answer in answers)
    said = (real_calls.words(utterance.label.text) for utterance in utterances)
    return np.array(list(map(error_count, said, texts)))


def compare(task: Task, tuned_on: Sequence[Utterance], test: Sequence[Utterance]) -> None:
    heard = task.hear(tuned_on, (*SHARES, PARSER_ALONE))
    trials = {share: task.trials(tuned_on, each) for share, each in heard.items()}
    errors = {s: int(word_errors(tuned_on, t, DEFAULTS["speech"]).sum()) for s, t in trials.items()}
    print(f"Word errors in the {len(tuned_on)} tuning utterances, by the parser's share: {errors}")
    chosen = min(SHARES, key=errors.get)
    names = {
        RERANKING: "Reranking the 8 best",
        chosen: f"In the search, with a share of {chosen:g}",
        PARSER_ALONE: "In the search, in place of the n-gram",
    }
    heard, rows = task.hear(test, (chosen, PARSER_ALONE)), {}
    for share, name in names.items():
        policy, own = tuning.tune(trials[share], DEFAULTS["speech"]).policy, heard[share]
        tested = task.trials(test, own)
        points = tuning.answers(tested, policy).points(policy.threshold)
        rows[name] = word_errors(test, tested, policy), points, [h.cpu_seconds for h in own]
    _print_rows(rows, test)


def _print_rows(rows: dict[str, tuple], test: Sequence[Utterance]) -> None:
    """Each change is on the first row, with a paired 95% interval."""
    groups = np.unique([utterance.group for utterance in test], return_inverse=True)[1]
    count = groups.max() + 1
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES)
    words = np.array([len(real_calls.words(utterance.label.text)) for utterance in test])

    def change(gains: np.ndarray, sizes: np.ndarray) -> str:
        drawn = 100 * (draws @ np.bincount(groups, gains)) / (draws @ np.bincount(groups, sizes))
        low, high = np.percentile(drawn, (2.5, 97.5))
        return f"{100 * gains.sum() / sizes.sum():+.1f} ({low:+.1f} to {high:+.1f})"

    first, table = next(iter(rows.values())), []
    for name, row in rows.items():
        errors, points, seconds = row
        table.append(
            [
                name,
                f"{errors.sum() / words.sum():.1%} ({errors.sum()} of {words.sum():,})",
                "" if row is first else change(errors - first[0], words),
                f"{100 * points.mean():.1f} ({np.sum(points > 0)} less {np.sum(points < 0)})",
                "" if row is first else change(points - first[1], np.ones(len(test))),
                f"{1000 * np.mean(seconds):.0f}",
            ]
        )
    print_table(["The parser", "Word error", "Change", "Score", "Change", "Search CPU, ms"], table)


def _travel(task: Task, name: str) -> list[Utterance]:
    def label(said) -> labelled.Label:
        meaning = task.models.values.interpretation(said, TODAY)
        return labelled.Label(" ".join(said.words), meaning, said.state)

    return [
        Utterance(r.path, label(r.sentence), r.path.name) for r in travel_speech.recordings(name)
    ]


def _calls(split: str) -> list[Utterance]:
    def label(entry: Entry) -> labelled.Label:
        return labelled.Label(entry.text, entry.slots, real_calls.task(entry).state or "")

    entries = read_manifest(DATA / "speech" / split / "calls/manifest.tsv")
    return [Utterance(entry.path, label(entry), entry.speaker) for entry in entries]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="Take only each Nth utterance.")
    every = parser.parse_args().every
    print("\nTravel: synthetic sentences")
    task = Task(Catalog(), "travel")
    compare(task, _travel(task, "tuning")[::every], _travel(task, "test")[::every])
    print("\nDirections: real calls")
    with tempfile.TemporaryDirectory() as work:
        task = Task(Catalog([real_calls.directions(Path(work))]), "directions")
        compare(task, _calls("train")[:: 4 * every], _calls("dev")[::every])


if __name__ == "__main__":
    main()

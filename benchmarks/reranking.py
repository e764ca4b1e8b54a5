"""Reranking and rejection: the conditions of Hirschman et al., calibration, and CPU time.

With `--tune`, it writes the travel application's policy from the tuning set, and measures nothing.
"""

import dataclasses
import datetime
import functools
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.baselines import conditions
from benchmarks.baselines.conditions import Case
from benchmarks.common import print_table
from benchmarks.tasks import coffee_orders, dstc2, travel_calls
from benchmarks.tasks.travel_speech import Recording
from trunkline.application.definition import MODEL_FOLDER
from trunkline.audio.files import read_audio_file
from trunkline.evaluation import labelled, tuning
from trunkline.evaluation.metrics import calibration_error
from trunkline.language.understanding.policy import DEFAULTS, Policy, policy_files
from trunkline.rerank.free_speech import ApplicationModels
from trunkline.rerank.results import AcousticResult
from trunkline.runtime.files.bundle import write_files
from trunkline.server.services import Services
from trunkline_client._proto.config_pb2 import RecognitionConfig

TODAY = datetime.date(2027, 2, 1)
_TIMED = 100
_services = Services()


def restaurant_points() -> tuple[dict[str, list], list[Case]]:
    """Each turn is judged by parsers and a policy that were fitted to other callers."""
    turns, folds = dstc2.folds(), []
    for fold in turns:
        models = dstc2.trained([turn for other in turns if other is not fold for turn in other])
        strict = conditions.strict_parser(models)
        folds.append(
            [
                conditions.case(dstc2.trial_of(models, t), strict, dstc2.state(t), t["caller"])
                for t in fold
            ]
        )
    points = defaultdict(list)
    for fold in folds:
        others = [case for other in folds if other is not fold for case in other]
        policy = tuning.tune([case.trial for case in others], DEFAULTS["lists"]).policy
        for name, each in conditions.points(others, fold, policy).items():
            points[name] += each
    return points, [case for fold in folds for case in fold]


@functools.cache
def travel() -> ApplicationModels:
    return ApplicationModels(_services.pipeline.catalog.get("travel").bundle)


def travel_cases(name: str) -> dict[str, list[Case]]:
    """By kind. What is right is the meaning of the sentence's labels."""
    strict = conditions.strict_parser(travel())

    def case(recording: Recording) -> Case:
        said = recording.sentence
        label = labelled.Label("", travel().values.interpretation(said, TODAY), said.state)
        trial = labelled.trial(travel(), label, labelled.Searched(_searched(recording)), TODAY)
        return conditions.case(trial, strict, said.state, recording.path.name)

    return {kind: list(map(case, each)) for kind, each in travel_calls.recordings(name).items()}


def _searched(recording: Recording) -> AcousticResult:
    pipeline, stretches = _services.pipeline, recording.scores()
    return AcousticResult(pipeline.decode(stretches, _config(recording)), stretches[0].model)


def _config(recording: Recording):
    asked = RecognitionConfig(application="travel", state=recording.sentence.state)
    return _services.pipeline.configure(asked)


def tune_travel() -> None:
    trials = [case.trial for cases in travel_cases("tuning").values() for case in cases]
    policy = tuning.tune(trials, DEFAULTS["speech"]).policy
    files = policy_files(travel().application.model, "speech", policy)
    write_files(_services.pipeline.catalog.folder("travel") / MODEL_FOLDER, files)
    print(policy)


def print_rejection(by_kind: dict[str, tuning.Answers], policy: Policy) -> None:
    def row(kind: str, given: tuning.Answers) -> list:
        sure = given.points(policy.confirm_below)
        asked = given.points(policy.threshold) - sure
        outcomes = (sure > 0, asked > 0, asked < 0, sure < 0, sure + asked == 0)
        has_answer = given.confidences >= 0
        error = calibration_error(given.confidences[has_answer], given.rights[has_answer])
        return [kind, len(sure), *(f"{each.mean():.1%}" for each in outcomes), f"{error:.3f}"]

    everything = np.hstack([dataclasses.astuple(given) for given in by_kind.values()])
    rows = [row(*each) for each in (by_kind | {"All": tuning.Answers(*everything)}).items()]
    outcomes = ["Right", "Right, to confirm", "Wrong, to confirm", "Wrong", "Rejected"]
    print_table(["Kind", "Count", *outcomes, "Calibration error"], rows)


def print_cost(recordings: Sequence[Recording]) -> None:
    """Of sentences that this process has not parsed before, once the models are loaded."""
    pipeline, spent = _services.pipeline, defaultdict(list)
    tina = ApplicationModels(travel().application.bundle).tina

    def timed(name: str, work: Callable, *arguments: object):
        began = time.process_time()
        answer = work(*arguments)
        spent[name].append(time.process_time() - began)
        return answer

    seconds = []
    for recording in recordings:
        signal, (decoded, model) = read_audio_file(recording.path), _searched(recording)
        seconds.append(len(signal.samples) / signal.rate_hz)
        timed("The encoder and its head", pipeline.score_speech, signal)
        timed("`rerank`", pipeline.rerank, decoded, model, _config(recording))
        lists = [[w.text for w in path.words if not w.is_filler] for path in decoded.free_paths]
        timed("Of that, the parse scores", tina.parse_all, lists, recording.sentence.state)
    rows = [
        [name, f"{1000 * np.mean(each[5:]):.1f}", f"{sum(each[5:]) / sum(seconds[5:]):.4f}"]
        for name, each in spent.items()
    ]
    print_table(["CPU time of", "Milliseconds an utterance", "Seconds a second of audio"], rows)


def main() -> None:
    print("\nRestaurant calls: real speech, another recognizer's lists")
    conditions.print_conditions(*restaurant_points())
    print("\nTravel: CPU time")
    print_cost(travel_calls.recordings("test")["Sentences"][:_TIMED])
    tuned_on, test = travel_cases("tuning"), travel_cases("test")
    policy, sentences = travel().policies["speech"], test["Sentences"]
    print("\nTravel: synthetic sentences")
    conditions.print_conditions(
        conditions.points(tuned_on["Sentences"], sentences, policy), sentences
    )
    print("\nTravel: rejection and calibration")
    trials = {kind: [case.trial for case in cases] for kind, cases in test.items()}
    print_rejection({kind: tuning.answers(each, policy) for kind, each in trials.items()}, policy)
    print("\nCoffee orders: real speakers, and the default policy")
    with tempfile.TemporaryDirectory() as scratch:
        coffee_orders.make_application(folder := Path(scratch, "coffee"))
        sets = {
            name: coffee_orders.answers(folder, name) for name in ("coffee", "coffee-12db", "an4")
        }
    print_rejection(sets, DEFAULTS["speech"])


if __name__ == "__main__":
    tune_travel() if "--tune" in sys.argv else main()

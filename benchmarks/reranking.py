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
from benchmarks.tasks import coffee_orders, dstc2, travel_calls, travel_speech
from benchmarks.tasks.travel_speech import Recording
from trunkline.application.definition import MODEL_FOLDER
from trunkline.audio.files import read_audio_file
from trunkline.evaluation import labelled, tuning
from trunkline.evaluation.metrics import calibration_error
from trunkline.language.understanding.policy import DEFAULTS, Policy, policy_files
from trunkline.recognition.pipeline import FirstPass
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


def travel_case(recording: Recording, heard: labelled.Searched) -> Case:
    """What is right is the meaning of the sentence's labels."""
    said = recording.sentence
    label = labelled.Label("", travel().values.interpretation(said, TODAY), said.state)
    trial = labelled.trial(travel(), label, heard, TODAY)
    return conditions.case(trial, _strict_parser(), said.state, recording.path.name)


@functools.cache
def _strict_parser():
    return conditions.strict_parser(travel())


def _as_served(recording: Recording, has_second_pass: bool = True) -> Case:
    pipeline, config = _services.pipeline, _config(recording)
    first = pipeline.first_pass(recording.scores(), config)
    second = pipeline.second_opinion(first, config) if has_second_pass else None
    audio = AcousticResult(first.decoded, first.stretches[0].model)
    return travel_case(recording, labelled.Searched(audio, second))


def tuning_trials() -> list[tuning.Trial]:
    """As `trunkline tune` hears them."""
    pipeline, application = _services.pipeline, travel().application
    return [
        travel_case(r, labelled.searched(pipeline, r.scores(), application, r.sentence.state)).trial
        for recordings in travel_calls.recordings("tuning").values()
        for r in recordings
    ]


def _config(recording: Recording):
    asked = RecognitionConfig(application="travel", state=recording.sentence.state)
    return _services.pipeline.configure(asked)


def tune_travel() -> None:
    policy = tuning.tune(tuning_trials(), DEFAULTS["speech"]).policy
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
        signal, config = read_audio_file(recording.path), _config(recording)
        seconds.append(len(signal.samples) / signal.rate_hz)
        stretches = timed("The encoder and its head", pipeline.score_speech, signal)
        decoded = pipeline.decode(stretches, config)
        ranked = timed("`rerank`", pipeline.rerank, decoded, stretches[0].model, config)
        lists = [[w.text for w in path.words if not w.is_filler] for path in decoded.free_paths]
        timed("Of that, the parse scores", tina.parse_all, lists, recording.sentence.state)
        first = FirstPass(stretches, decoded, ranked)
        timed("The second pass, over all sentences", pipeline.second_pass, first, config)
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
    tuned_on = [_as_served(r, has_second_pass=False) for r in travel_speech.recordings("tuning")]
    test = {
        kind: list(map(_as_served, each)) for kind, each in travel_calls.recordings("test").items()
    }
    policy, sentences = travel().policies["speech"], test["Sentences"]
    print("\nTravel: synthetic sentences")
    conditions.print_conditions(conditions.points(tuned_on, sentences, policy), sentences)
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

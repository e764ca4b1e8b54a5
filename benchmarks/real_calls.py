"""Real telephone calls to a bus directions line, beside Whisper, Moonshine and PocketSphinx.

The references are a recognizer's transcripts, so an error is a disagreement with those.
"""

import argparse
import re
import shutil
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import soundfile

from benchmarks import common
from benchmarks.baselines import whisper
from benchmarks.baselines.sphinx.calls import CallDecoder
from testkit.data import DATA
from trunkline.application.catalog import Catalog
from trunkline.audio.files import read_audio_file
from trunkline.corpus.manifest import Entry, read_manifest
from trunkline.evaluation import metrics
from trunkline.evaluation.alignment import error_count
from trunkline.evaluation.metrics import Rate
from trunkline.features.encoders import load_encoder
from trunkline.features.transcribers import transcriber_for
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import OTHER
from trunkline.language.understanding.word_classes import HESITATIONS
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.application import train_application
from trunkline_client import Application, Client, Result

CALLS = DATA / "speech/dev/calls"
TODAY = "2026-03-02"
_WHISPER_EVERY = 5


def directions(work: Path) -> Path:
    """The application as it is, trained."""
    folder = shutil.copytree(
        DATA / "apps/directions", work / "directions", copy_function=shutil.copyfile
    )
    folder.chmod(0o755)
    train_application(folder)
    return folder


def words(text: str) -> list[str]:
    """As spoken, for every system alike."""
    spoken = re.sub(r"[.]", " ", " ".join(spoken_words(text))).split()
    return [word for word in spoken if word not in HESITATIONS]


def word_error(entries: Sequence[Entry], texts: dict[Path, str]) -> Rate:
    errors = sum(error_count(words(entry.text), words(texts[entry.path])) for entry in entries)
    return Rate(errors, sum(len(words(entry.text)) for entry in entries))


def task(entry: Entry) -> Application:
    return Application("directions", None if entry.state == "start" else entry.state)


def recognize(client: Client, entry: Entry) -> Result:
    return client.recognize(entry.path, task(entry), today=TODAY)


def best_text(result: Result) -> str:
    return result.alternatives[0].text if result.alternatives else ""


def plain_answers(entries: Sequence[Entry], results: dict[Path, Result]) -> tuple[Rate, Rate]:
    """Accepted and right; accepted and wrong."""
    plain = [(entry.slots, results[entry.path].match) for entry in entries if entry.slots]
    rights = [metrics.has_slots(match.interpretation, slots) for slots, match in plain if match]
    return Rate(sum(rights), len(plain)), Rate(len(rights) - sum(rights), len(plain))


def calibration_error(
    client: Client, entries: Sequence[Entry], results: dict[Path, Result]
) -> float:
    """A result is right if it means what the transcript does. Out of scope is no result."""
    confidences, rights = [], []
    for entry in entries:
        [*best] = results[entry.path].alternatives[:1]
        if best and best[0].interpretation["intent"] != OTHER:
            meant = client.parse(entry.text, task(entry), today=TODAY, threshold=0)
            confidences.append(best[0].confidence)
            rights.append(best[0].interpretation == meant.interpretation)
    return metrics.calibration_error(confidences, rights)


def yes_or_no(client: Client, entries: Sequence[Entry]) -> tuple[Rate, Rate]:
    """Of the turns whose transcript the grammar takes, those right; of the rest, those accepted."""
    answers, others = [], []
    for entry in entries:
        meant = client.parse(entry.text, "builtin:boolean").match
        heard = client.recognize(entry.path, "builtin:boolean").match
        if meant:
            answers.append(bool(heard) and heard.interpretation == meant.interpretation)
        else:
            others.append(bool(heard))
    return Rate(sum(answers), len(answers)), Rate(sum(others), len(others))


def timed(entries: Sequence[Entry], hear: Callable[[Entry], object]) -> tuple[dict, float]:
    """With the CPU seconds. The first turn is heard twice, so that loading does not count."""
    hear(entries[0])
    start = time.process_time()
    return {entry.path: hear(entry) for entry in entries}, time.process_time() - start


def moonshine() -> Callable[[Entry], str]:
    """With the same beam search as ours, which is better than its usual greedy one."""
    encoder = load_encoder()
    transcriber = transcriber_for(encoder.sha256)
    return lambda e: transcriber.transcribe(encoder.encode(read_audio_file(e.path)), [])[0][0][0]


def print_beside_whisper(client: Client, entries: Sequence[Entry]) -> None:
    """It helped to choose the confirmed turns, so only all turns say anything of it."""
    ours, our_cpu = timed(entries, lambda entry: best_text(recognize(client, entry)))
    theirs, their_cpu = timed(entries, lambda entry: whisper.transcribe(entry.path))
    rows = [
        ["Trunkline", word_error(entries, ours), f"{our_cpu / their_cpu:.3f}"],
        ["Whisper small", word_error(entries, theirs), "1"],
    ]
    common.print_table([f"One in {_WHISPER_EVERY} of all turns", "Word error", "CPU"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-peer", action="store_true")
    arguments = parser.parse_args()
    every, confirmed = (read_manifest(CALLS / name) for name in ("all.tsv", "manifest.tsv"))
    seconds = sum(soundfile.info(entry.path).duration for entry in every)
    heard, meanings = {}, []
    with tempfile.TemporaryDirectory() as work:
        catalog = Catalog([folder := directions(Path(work))])
        for name, has_second_pass in (("Trunkline", True), ("Its first pass alone", False)):
            client = LocalClient(Services(catalog=catalog, has_second_pass=has_second_pass))
            results, cpu = timed(every, lambda entry, client=client: recognize(client, entry))
            heard[name] = {path: best_text(result) for path, result in results.items()}, cpu
            error = f"{calibration_error(client, confirmed, results):.3f}"
            answers = plain_answers(confirmed, results)
            meanings.append([name, *answers, error, *yes_or_no(client, confirmed)])
        if not arguments.no_peer:
            sphinx = CallDecoder(folder)
            heard["Moonshine alone"] = timed(every, moonshine())
            heard["PocketSphinx"] = timed(every, lambda e: sphinx.recognize(e.path.read_bytes()))
            print_beside_whisper(LocalClient(Services(catalog=catalog)), every[::_WHISPER_EVERY])
    rows = [
        [name, word_error(confirmed, texts), word_error(every, texts), f"{cpu / seconds:.3f}"]
        for name, (texts, cpu) in heard.items()
    ]
    common.print_table(["Word error", "Confirmed turns", "All turns", "CPU s per audio s"], rows)
    header = ["Plain answers right", "Wrong", "Calibration error", "Yes or no right"]
    common.print_table(["Confirmed turns", *header, "Other turns taken for yes or no"], meanings)


if __name__ == "__main__":
    main()

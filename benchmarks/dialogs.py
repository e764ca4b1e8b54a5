"""Which answers to a read-back commit, and which untidy callers get what they want.

`--speech` has the answers said by synthetic voices on a simulated line. `--errors` lists what went
wrong in the development half.
"""

import argparse
import gzip
import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks import common
from testkit import dialogs, voices
from testkit.data import DATA
from testkit.dialogs import BANK, PHARMACY, TABLE, TRAVEL, ReadBack, Switchboard
from trunkline.application.catalog import read_folder, shipped
from trunkline.application.definition import read_application
from trunkline.application.flow.reader import read_flow
from trunkline.application.scripted_tests import read_conversations
from trunkline.audio.line import telephone_line
from trunkline.cli.app.scripted_tests import Tester
from trunkline.language.grammar.problems import Problems
from trunkline.training.application import train_application

HALVES = ("development", "held aside")
VOICES = ("rms", "slt")


def count(outcomes: Sequence[bool]) -> str:
    return f"{sum(outcomes)} of {len(outcomes)}"


def answer_row(board: Switchboard, read_back: ReadBack, options: argparse.Namespace) -> list[str]:
    row = [read_back.application]
    for name in ("doubts", "agreements"):
        texts, commits = dialogs.answers(name, read_back), []
        for at, text in enumerate(texts):
            voice = VOICES[at // 2 % len(VOICES)]
            said = telephone_line(voices.flite(text, voice)) if options.speech else text
            commits.append(board.commits(read_back, said))
            if options.errors and at % 2 == 0 and commits[-1] == (name == "doubts"):
                print(f"{read_back.application}: {text}\n    {board.step.turn.prompt}")
        row += [count(commits[half::2]) for half in range(len(HALVES))]
    return row


def sgd_answers(split: str) -> Iterator[tuple[str, bool]]:
    """What crowd workers typed after a read-back, and whether it is labelled as a mere yes."""
    for domain in ("banks", "flights"):
        with gzip.open(DATA / f"text/sgd/{domain}-{split}.jsonl.gz", "rt") as lines:
            for line in lines:
                turns = json.loads(line)["turns"]
                acts = [{a["act"] for f in turn["frames"] for a in f["actions"]} for turn in turns]
                for turn, before, own in zip(turns[1:], acts, acts[1:], strict=False):
                    if "CONFIRM" in before:
                        yield turn["utterance"], own == {"AFFIRM"}


def untidy_row(folder: Path, scratch: Path, lists_errors: bool) -> list[str]:
    (scratch / "tests").mkdir(exist_ok=True)
    shutil.copy(dialogs.FOLDER / f"{folder.name}.txt", scratch / "tests/untidy.txt")
    application, problems = read_application(read_folder(folder)), Problems()
    conversations = read_conversations(scratch, application, read_flow(application), problems)
    problems.raise_any()
    failures = list(map(Tester(folder).run, conversations))
    for conversation, failure in list(zip(conversations, failures, strict=True))[::2]:
        if lists_errors and failure:
            print(conversation.title, failure.message, *failure.transcript[-4:], sep="\n    ")
    return [folder.name, *(count([not each for each in failures[half::2]]) for half in (0, 1))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speech", action="store_true")
    parser.add_argument("--errors", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        pharmacy = scratch / "pharmacy"
        shutil.copytree(DATA / "apps/pharmacy", pharmacy, copy_function=shutil.copyfile)
        pharmacy.chmod(0o755)
        train_application(pharmacy)
        board = Switchboard([pharmacy, dialogs.write_table(scratch)])
        header = [f"{kind}, {half}" for kind in ("Doubts", "Agreements") for half in HALVES]
        rows = [answer_row(board, each, options) for each in (TRAVEL, BANK, PHARMACY, TABLE)]
        common.print_table(["Answers that commit", *header], rows)
        if options.speech:
            return
        sgd = [(board.commits(TRAVEL, text), is_plain) for text, is_plain in sgd_answers("dev")]
        counts = [count([done for done, plain in sgd if plain == kind]) for kind in (False, True)]
        common.print_table(["Answers that commit", "Others", "A mere yes"], [["SGD", *counts]])
        folders = (shipped()["travel"], pharmacy)
        rows = [untidy_row(folder, scratch, options.errors) for folder in folders]
        common.print_table(["Untidy callers served", *HALVES], rows)


if __name__ == "__main__":
    main()

"""The shipped `bank` model on CLINC150's dev set: `python -m benchmarks.bank [--speech]`.

The speech is synthetic, in voices that the acoustic model never trained on, on a simulated line.
"""

import random
import sys
from collections import Counter
from collections.abc import Sequence

import numpy as np

from benchmarks.common import print_table
from benchmarks.parsing import clinc_rows
from recipes.bank_corpus import CLINC_COMMANDS, CLINC_TASKS, clinc_intent
from testkit import voices
from trunkline.audio.files import encode_pcm16
from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import OTHER
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Application, Client, Result

TASKS = {*CLINC_TASKS.values(), "quote", "forgot_pin"}
SPOKEN_OF_A_GROUP = 60
_BANK = Application("bank", "start")


def groups() -> dict[str, list[dict[str, str]]]:
    """Rows such as "yes" and "repeat" are left out: they are neither tasks nor to be declined."""
    found: dict[str, list[dict[str, str]]] = {
        "Its own tasks": [],
        "Other banking requests": [],
        "Other subjects": [],
        "`oos` rows": [],
    }
    own, banking, far, oos = found.values()
    for row in clinc_rows("dev"):
        if row["intent"] in CLINC_TASKS:
            own.append(row)
        elif row["domain"] in ("banking", "credit_cards"):
            banking.append(row)
        elif row["intent"] not in CLINC_COMMANDS:
            (oos if row["intent"] == "oos" else far).append(row)
    return found


def outcomes(rows: Sequence[dict[str, str]], results: Sequence[Result]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for row, result in zip(rows, results, strict=True):
        intent = result.interpretation["intent"] if result.match else OTHER
        if intent in TASKS:
            counts["right" if intent == clinc_intent(row) else "wrong"] += 1
        else:
            counts["none"] += 1
    return counts


def typed(client: Client, rows: Sequence[dict[str, str]]) -> Counter[str]:
    return outcomes(rows, [client.parse(row["text"], _BANK) for row in rows])


def spoken_result(client: Client, task: Application, text: str, voice: str) -> Result:
    speech = voices.flite(" ".join(spoken_words(text)), voice)
    line = telephone_line(Signal(np.pad(speech.samples, speech.rate_hz // 5), speech.rate_hz))
    audio = encode_pcm16(line.samples)
    return client.recognize(audio, task, encoding="pcm16", sample_rate=line.rate_hz)


def spoken(client: Client, rows: Sequence[dict[str, str]]) -> Counter[str]:
    rows = random.Random(0).sample(list(rows), SPOKEN_OF_A_GROUP)
    results = [
        spoken_result(client, _BANK, row["text"], ("rms", "slt")[number % 2])
        for number, row in enumerate(rows)
    ]
    return outcomes(rows, results)


def main() -> None:
    measure = spoken if "--speech" in sys.argv else typed
    client, table = LocalClient(Services()), []
    for name, rows in groups().items():
        counts = measure(client, rows)
        shares = (f"{counts[key] / counts.total():.1%}" for key in ("right", "wrong", "none"))
        table.append((name, f"{counts.total():,}", *shares))
    print_table(("Sentences", "Count", "Right task", "Wrong task", "No task"), table)


if __name__ == "__main__":
    main()

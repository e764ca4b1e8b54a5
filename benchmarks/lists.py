"""Large phrase lists: time to first use, memory, and the cost of recognizing with them."""

import random
import statistics
import time

from benchmarks import common
from testkit.grammars import PAST_A_LIMIT
from testkit.processes import Server
from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline_client import Client, Grammar, InvalidRequestError

SILENCE = {"audio": bytes(800), "encoding": "pcm16"}


def phrase_list(size: int, seed: int, including: list[str]) -> Grammar:
    """Two or three dictionary words, mostly names; a tenth of the phrases have an invented one."""
    rng, words = random.Random(seed), [word for word in cmu_dictionary().words() if word.isalpha()]
    phrases = list(including)
    while len(phrases) < size:
        phrase = rng.choices(words, k=rng.choice([2, 2, 3]))
        if rng.random() < 0.1:
            phrase[-1] = phrase[-1][:4] + rng.choice(words)[-4:]
        phrases.append(" ".join(phrase).title())
    return Grammar.from_content(
        "".join(f"{phrase}\t{n}\n" for n, phrase in enumerate(phrases)), name="list.tsv"
    )


def sizes() -> None:
    entries = common.entries("an4")
    said, rows, base = sorted({entry.text for entry in entries}), [], None
    for size in (1000, 10_000, 30_000, 100_000):
        with Server() as server, Client(server.address) as client:
            for entry in entries[:20]:
                client.recognize(entry.path, "builtin:boolean")
            memory, waits = common.megabytes(server), []
            for seed in range(7 if size == 1000 else 1):
                grammar, start = phrase_list(size, seed, said), time.perf_counter()
                client.recognize(grammars=grammar, **SILENCE)
                waits.append(time.perf_counter() - start)
            start = common.cpu_seconds(server)
            right = sum(
                client.recognize(e.path, grammar, threshold=0).text == e.text for e in entries
            )
            cpu = common.cpu_seconds(server) - start
            base = base or cpu
            grown = common.megabytes(server) - memory
            rows.append(
                [
                    f"{size:,}",
                    f"{statistics.median(waits):.3f} s",
                    grown,
                    f"{cpu / base:.2f}",
                    f"{right} of {len(entries)}",
                ]
            )
    common.print_table(
        ["Phrases", "Usable after", "Added MB", "Recognition CPU, to the smallest", "Right"], rows
    )


def refusals() -> None:
    slowest = (0.0, "")
    with Server() as server, Client(server.address) as client:
        for name, make in PAST_A_LIMIT.items():
            grammar, start = make(), time.perf_counter()
            try:
                client.parse("yes", grammar)
            except InvalidRequestError:
                slowest = max(slowest, (time.perf_counter() - start, name))
    print(f"\nThe slowest of {len(PAST_A_LIMIT)} refusals: {slowest[0]:.2f} s ({slowest[1]})")


if __name__ == "__main__":
    sizes()
    refusals()

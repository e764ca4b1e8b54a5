"""Whole calls by simulated callers with random goals, who correct what the prompts get wrong.

They speak in flite's voices, through a simulated line with noise, over AudioSocket to a real
server. The acoustic model never trained on `rms` or `slt`. To debug, take other voices and seeds.
"""

import argparse
import random
import statistics
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from benchmarks import common
from testkit.callers.call import OUTCOMES, Call, hold
from testkit.callers.lines import Keyboard, Telephone
from testkit.callers.plates import Motorist
from testkit.callers.travel import Traveller
from testkit.processes import Server
from trunkline_client import Client

CALLERS = {"travel": Traveller, "plates": Motorist}


def _calls(name: str, server: Server, client: Client, options: argparse.Namespace) -> list[Call]:
    def one(number: int) -> Call:
        rng = random.Random(f"{name} {options.seed} {number}")
        caller, voice = CALLERS[name](rng), options.voices[number % len(options.voices)]
        if options.typed:
            call = hold(caller, Keyboard(client, name))
        else:
            call = hold(caller, Telephone(server, client, name, voice, rng))
        if options.transcripts:
            print(
                f"call {number}, {voice}\n{call.transcript}", file=options.transcripts, flush=True
            )
        return call

    with ThreadPoolExecutor(options.at_once) as threads:
        return list(threads.map(one, range(options.calls)))


def _row(name: str, calls: Sequence[Call]) -> list[object]:
    counts = [sum(call.outcome == outcome for call in calls) for outcome in OUTCOMES]
    turns = [call.turns for call in calls]
    shares = (f"{count} ({count / len(calls):.1%})" for count in counts)
    return [name, len(calls), *shares, f"{statistics.mean(turns):.1f}", statistics.median(turns)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--apps", nargs="+", choices=CALLERS, default=list(CALLERS))
    parser.add_argument("--calls", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--voices", nargs="+", default=["rms", "slt"])
    parser.add_argument("--at-once", type=int, default=3, help="How many calls run side by side.")
    parser.add_argument("--typed", action="store_true", help="Type the words, and do not say them.")
    parser.add_argument("--transcripts", type=argparse.FileType("w"), metavar="FILE")
    options = parser.parse_args()
    flags = ["--http-port=0", "--audiosocket-port=0", *(f"--app={name}" for name in options.apps)]
    with Server(*flags) as server, Client(server.address) as client:
        rows = [_row(name, _calls(name, server, client, options)) for name in options.apps]
    header = ["Application", "Calls", *map(str.capitalize, OUTCOMES), "Mean turns", "Median turns"]
    common.print_table(header, rows)


if __name__ == "__main__":
    main()

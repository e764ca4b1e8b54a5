"""Start the seven services, recognize some synthetic calls, and book a flight by voice.

Usage: python -m scripts.demo FOLDER
"""

import json
import os
import shlex
import sys
import textwrap
from pathlib import Path

import numpy as np
import soundfile

from testkit import booking, voices
from testkit.processes import separate_services, trunkline
from trunkline.audio.line import LINE_RATE_HZ, telephone_line
from trunkline.audio.signal import Signal
from trunkline_client import Client, Turn

GRAMMARS = Path(os.path.relpath(Path(__file__).parent.parent / "examples/grammars"))
SAID = {
    "order": "I'd like two large pizzas with mushrooms and extra cheese.",
    "payment": "Please send forty five dollars and twenty cents to the electric company.",
    "date": "The day after tomorrow.",
    "plate": "B as in Boston, K, double five, nine, alpha, tango.",
    "yes": "Yeah, that's right.",
    "off-topic": "What will the weather be like in Chicago?",
}


def write_recordings(folder: Path) -> None:
    rng = np.random.default_rng(0)
    sounds = {name: voices.pico(text).samples for name, text in SAID.items()}
    sounds["silence"] = np.zeros(16000, np.float32)
    sounds["noise"] = (rng.normal(0, 0.2, 6000) * np.exp(-np.arange(6000) / 1500)).astype(
        np.float32
    )
    for name, samples in sounds.items():
        padded = np.pad(samples, (4000, 16000))
        hiss = rng.normal(0, 0.0005, len(padded)).astype(np.float32)
        line = telephone_line(Signal(padded + hiss, 16000))
        soundfile.write(folder / f"{name}.wav", line.samples, LINE_RATE_HZ)


def print_booking(client: Client, recording: Path) -> None:
    print(f"\nA spoken booking with the travel application, on {booking.TODAY}:\n", flush=True)
    sounds, slots = [], {}
    for event, sound in booking.book(client):
        if isinstance(event, Turn):
            slots = slots if "reference" in slots else event.slots
            who, text = "Trunkline", event.prompt
        else:
            result = event.result
            heard = f'"{result.text}" (confidence {result.confidence:.2f})'
            who, text = "Caller", heard if result.match else f"({event.cause})"
        print(
            textwrap.fill(text, 100, initial_indent=f"{who:>9}: ", subsequent_indent=" " * 11),
            flush=True,
        )
        sounds.append(sound)
    soundfile.write(recording, np.concatenate(sounds), LINE_RATE_HZ)
    if "reference" not in slots:
        sys.exit("The call ended with no booking.")
    print(f"\nBooked, in a sample timetable: {json.dumps(slots)}\nListen to the call: {recording}")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    write_recordings(folder)
    print(f"The recordings in {folder} are synthetic speech on a simulated telephone line.")
    print("Starting the gateway and six services. The first start compiles the search.", flush=True)
    steps = [
        (["--grammar", GRAMMARS / "pizza.grxml"], ["order", "off-topic"]),
        (
            ["--grammar", GRAMMARS / "payment.gram", "--list", f"payees={GRAMMARS / 'payees.csv'}"],
            ["payment"],
        ),
        (["--grammar", "builtin:date"], ["date"]),
        (["--grammar", "builtin:alphanum?pattern=AA999AA"], ["plate"]),
        (["--grammar", "builtin:boolean"], ["yes", "noise", "silence"]),
        (["--grammar", "builtin:boolean", "--stream"], ["yes"]),
    ]
    with separate_services("--app=travel") as servers:
        for options, names in steps:
            arguments = ["recognize", "--server", servers["gateway"].address, *map(str, options)]
            arguments += [str(folder / f"{name}.wav") for name in names]
            print(f"\n$ trunkline {shlex.join(arguments)}", flush=True)
            trunkline(*arguments, check=True)
        with Client(servers["gateway"].address) as client:
            print_booking(client, folder / "booking.wav")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""The calls that `benchmarks.capacity` places: an application, and a manifest of answers."""

import random
import shutil
from collections.abc import Mapping
from pathlib import Path

import soundfile

from benchmarks import common
from testkit import booking, voices
from trunkline.audio.line import LINE_RATE_HZ, telephone_line
from trunkline.runtime.files import table
from trunkline.runtime.files.bundle import write_files
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services

_ORDERS = ("first", "second", "third")
_COFFEE = {
    "app.yaml": "version: 1\nslots:\n" + "".join(f"  {n}: order.grxml\n" for n in _ORDERS),
    "dialog.yaml": "version: 1\nconfirm: never\nprompts:\n"
    "  greeting: Welcome to the coffee line.\n  goodbye: Thank you. Goodbye.\nquestions:\n"
    + "".join(f"  {n}: What would you like as your {n} drink?\n" for n in _ORDERS)
    + "forms:\n  order:\n    steps:\n"
    + "".join(
        f'      - ask: {n}\n      - confirm: "Your {n} drink is one [{{{n}.size}} ]'
        f'[{{{n}.roast}} ]{{{n}.coffeeDrink}}[ with {{{n}.milkAmount}}]. Is that right?"\n'
        for n in _ORDERS
    ),
}
_CITIES = (
    *("Boston, Massachusetts", "Denver, Colorado", "Atlanta, Georgia", "Seattle, Washington"),
    *("Dallas, Texas", "Phoenix, Arizona", "Miami, Florida", "Detroit, Michigan"),
    *("Chicago, Illinois", "Las Vegas, Nevada", "Nashville, Tennessee", "Orlando, Florida"),
)
_TRIPS, _MAX_TURNS = 60, 12


def _write_manifest(path: Path, calls: list[list[Path]], texts: Mapping[Path, str]) -> Path:
    rows = [
        (said, f"call {n}", texts.get(said, "")) for n, call in enumerate(calls) for said in call
    ]
    path.write_text("".join(map(table.line, [("path", "speaker", "text"), *rows])))
    return path


def coffee(folder: Path) -> tuple[Path, Path]:
    """Real speech: three orders, each read back and answered with a yes."""
    write_files(folder / "coffee", {name: text.encode() for name, text in _COFFEE.items()})
    shutil.copyfile(common.grammar_path("coffee"), folder / "coffee/order.grxml")
    orders = [entry.path for entry in common.entries("coffee")]
    yeses = [entry.path for entry in common.entries("yes-no") if entry.text == "yes"]
    said = [each for n, order in enumerate(orders) for each in (order, yeses[n % len(yeses)])]
    calls = [said[at : at + 6] for at in range(0, len(said), 6)]
    return folder / "coffee", _write_manifest(folder / "coffee.tsv", calls, {})


def travel(folder: Path) -> tuple[str, Path]:
    """Synthetic speech: the answers with which a typed call books each of some trips."""
    client, rng, calls, texts = LocalClient(Services()), random.Random(0), [], {}
    if (folder / "travel.tsv").exists():
        return "travel", folder / "travel.tsv"
    for number in range(_TRIPS):
        origin, destination = (city.split(", ") for city in rng.sample(_CITIES, 2))
        turn, call = client.take_turn("travel", today=booking.TODAY), []
        while not turn.done and len(call) < _MAX_TURNS:
            text = booking.answer(turn, origin[0], *destination)
            call.append(folder / f"travel-{number}-{len(call)}.wav")
            texts[call[-1]] = text
            sound = voices.flite(text, ("rms", "slt")[number % 2], rng.choice((0.9, 1.0, 1.1)))
            soundfile.write(call[-1], telephone_line(sound).samples, LINE_RATE_HZ)
            turn = client.take_turn("travel", turn.session_id, text=text)
        calls.append(call)
    return "travel", _write_manifest(folder / "travel.tsv", calls, texts)

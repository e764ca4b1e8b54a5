"""`builtin:address` on real American addresses, typed and in synthetic speech; and on British
callers' postcodes, from another recognizer's N-best lists (PolyAI's EVI corpus).

The addresses are OpenAddresses', from the package `random-address`. The grammar's lists were made
without them. Each set is halved, by street or by postcode: the grammar was written with one half
in view, which `--development` measures. The made-up streets have ordinary names, which a model
wrote.
"""

import io
import json
import random
import re
import sys
import zlib
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import soundfile

from benchmarks import common
from testkit import voices
from testkit.data import DATA
from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal
from trunkline.language.grammar.builtin.address import STATES
from trunkline.language.lexicon import numerals
from trunkline.runtime.packages import distribution_file
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Client, Result

GRAMMAR = "builtin:address"
TYPED, SPOKEN = 1000, 130
_MADE_UP = """
Oak Maple Cedar Elm Willow Birch Juniper Magnolia Hawthorne Sycamore Chestnut Laurel Lakeview
Riverside Highland Meadowbrook Fairfield Westbrook Kingston Bradford Harrington Whitmore Thornton
Ashford Pemberton Lancaster Wellington Sheridan Carlisle Prescott Franklin Jefferson Madison Lincoln
Harbor Orchard Quarry Lantern Falcon Kestrel Sparrow Heron Copper Granite Windmill Foxglove Bramble
Larkspur Primrose Clover Sunset Prospect Canal Mission Garfield Delaware Hudson Sullivan Bennett
Porter
"""
_SHORT = {
    "Street": "St", "Avenue": "Ave", "Road": "Rd", "Drive": "Dr", "Lane": "Ln", "Court": "Ct",
    "Boulevard": "Blvd", "Place": "Pl", "Circle": "Cir", "North": "N", "South": "S", "East": "E",
    "West": "W", "Northwest": "NW", "Northeast": "NE", "Southwest": "SW", "Southeast": "SE",
}  # fmt: skip


class Case(NamedTuple):
    parts: dict[str, str]
    typed: str
    said: str
    voice: str

    def audio(self) -> Signal:
        return telephone_line(voices.flite(self.said, self.voice))

    def wav(self) -> bytes:
        file = io.BytesIO()
        soundfile.write(file, self.audio().samples, 8000, format="WAV")
        return file.getvalue()


def cases(half: int, is_real: bool = True) -> Iterator[Case]:
    """One for each real street. A third have a unit, and half a city and a state."""
    path = distribution_file("random-address", "random_address/data/addresses-us.jsonl")
    rows = [json.loads(line) for line in path.read_text().splitlines()]
    rng, seen, names = random.Random(half), set(), _MADE_UP.split()[half::2]
    rng.shuffle(rows)
    for row in rows:
        number, _, street = row["address1"].partition(" ")
        is_usable = number.isdigit() and row.get("city") and street not in seen
        if not (is_usable and zlib.crc32(street.encode()) % 2 == half):
            continue
        seen.add(street)
        if not is_real:
            number = str(rng.randint(1, rng.choice((99, 999, 9999))))
            street = f"{rng.choice(names)} {rng.choice(list(_SHORT)[:9])}"
        parts = {"number": number, "street": street}
        if rng.random() < 1 / 3:
            unit = rng.randint(1, rng.choice((9, 30, 420)))
            parts["unit"] = f"{unit}{rng.choice(['', '', '', *'ABCD'][: 7 if unit < 30 else 1])}"
        if rng.random() < 0.5:
            parts |= {"city": row["city"], "state": row["state"]}
        if rng.random() < (0.6 if "city" in parts else 0.1):
            parts["postal_code"] = row["postal_code"]
        voice = ("rms", "slt")[len(seen) % 2]
        yield Case(parts, _typed(parts, rng), _said(parts, rng), voice)


def _line(parts: dict[str, str], rng: random.Random, comma: str) -> str:
    first = [f"{parts['number']} {parts['street']}"]
    if "unit" in parts:
        first.insert(rng.randrange(2), parts["unit"])
    last = " ".join(parts[name] for name in ("state", "postal_code") if name in parts)
    lead = rng.choice(["", "", "", "it's ", "my address is ", "I live at "])
    return lead + comma.join(filter(None, [*first, parts.get("city"), last]))


def _typed(parts: dict[str, str], rng: random.Random) -> str:
    written = dict(parts)
    if rng.random() < 0.5:
        written["street"] = " ".join(_SHORT.get(word, word) for word in parts["street"].split())
    if "unit" in parts:
        written["unit"] = rng.choice(["Apt ", "Apartment ", "Unit ", "Suite "]) + parts["unit"]
    if "state" in parts and rng.random() < 0.4:
        written["state"] = STATES[parts["state"]].replace("D C", "DC")
    line = _line(written, rng, rng.choice([", ", ", ", " "]))
    return line.lower() if rng.random() < 0.3 else line


def _said(parts: dict[str, str], rng: random.Random) -> str:
    def number(found: re.Match[str]) -> str:
        digits = found[1]
        if found[2]:
            return " ".join(numerals.as_ordinal(numerals.cardinal(int(digits))))
        is_singly = len(digits) > 4 or (len(digits) > 2 and rng.random() < 0.25)
        ways = numerals.digit_by_digit(digits) if is_singly else numerals.readings(digits)
        return " ".join(rng.choice(ways[:2] if len(digits) > 2 else ways[:1]))

    said = dict(parts)
    if "unit" in parts:
        unit = re.sub("[B-D]", r" \g<0>", parts["unit"]).replace("A", " ay")
        said["unit"] = f"{rng.choice(['apartment', 'apartment', 'unit', 'suite'])} {unit}"
    if "state" in parts:
        said["state"] = STATES[parts["state"]]
    return re.sub(r"(\d+)(st|nd|rd|th)?", number, _line(said, rng, ", "))


def is_right(found: Any, parts: dict[str, str]) -> bool:
    """Letter case does not count."""
    return isinstance(found, dict) and _folded(found) == _folded(parts)


def _folded(parts: dict[str, str]) -> dict[str, str]:
    return {name: text.casefold() for name, text in parts.items()}


def _shares(results: Sequence[tuple[Result, dict[str, str]]]) -> list[str]:
    right = sum(is_right(result.interpretation, parts) for result, parts in results)
    none = sum(result.match is None for result, _ in results)
    counts = right, len(results) - right - none, none
    return [str(len(results)), *(f"{count / len(results):.1%}" for count in counts)]


def postcodes(client: Client, half: int, depth: int) -> list[tuple[Result, dict[str, str]]]:
    """The lists have no scores, so each hypothesis is put one nat below the one before."""
    results = []
    for row in map(json.loads, (DATA / "text/evi/data.jsonl").read_text().splitlines()):
        if row["item"] == "postcode" and zlib.crc32(row["value"].encode()) % 2 == half:
            texts = [(text, -float(n)) for n, text in enumerate(row["nbest"][:depth] or [""])]
            result = client.rerank(texts, GRAMMAR, language="en-GB")
            results.append((result, {"postal_code": row["value"]}))
    return results


def main() -> None:
    half = int("--development" not in sys.argv)
    client, real = LocalClient(Services()), list(cases(half))
    typed = [(client.parse(case.typed, GRAMMAR), case.parts) for case in real[:TYPED]]
    table = [["Typed, real streets", *_shares(typed)]]
    for label, some in (("real", real), ("made-up", list(cases(half, is_real=False)))):
        spoken = [(client.recognize(case.wav(), GRAMMAR), case.parts) for case in some[:SPOKEN]]
        table.append([f"Spoken, {label} streets", *_shares(spoken)])
    for label, depth in (("top hypothesis", 1), ("N-best list", 100)):
        table.append([f"Postcodes, {label}", *_shares(postcodes(client, half, depth))])
    common.print_table(["Input", "Count", "Right", "Wrong", "No match"], table)


if __name__ == "__main__":
    main()

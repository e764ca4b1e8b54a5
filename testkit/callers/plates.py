"""A simulated motorist, whose plate is not in the sample register, and who pays by keys."""

import random
import re
import string
from collections.abc import Mapping
from typing import Any

from trunkline.language.lexicon.numerals import UNITS
from trunkline.runtime.packages import SAMPLES

_ISSUED = "ABCDEFGHJKLMNPRSTVWXYZ"
_OLD_SERIALS = ("99999", "999999", "A99999", "9A9999", "99999A")
_ALPHABETS = (
    "alpha bravo charlie delta echo foxtrot golf hotel india juliet kilo lima mike november oscar "
    "papa quebec romeo sierra tango uniform victor whiskey x-ray yankee zulu",
    "apple boston charlie david edward frank george henry ida john king lincoln mary nancy ocean "
    "peter queen robert sam tom union victor william x-ray yellow zebra",
)


def _province(rng: random.Random) -> str:
    rows = (SAMPLES / "plates/grammars/provinces.tsv").read_text().splitlines()[1:]
    return rng.choice(rows).split("\t")[1]


class Motorist:
    application, proof = "plates", "receipt"

    def __init__(self, rng: random.Random) -> None:
        """A quarter of the plates are of the older kind, which begins with a province."""
        self._rng = rng
        is_old = rng.random() < 0.25
        mask = rng.choice(_OLD_SERIALS) if is_old else "AA999AA"
        serial = "".join(rng.choice(_ISSUED if kind == "A" else string.digits) for kind in mask)
        self.goal = {"plate": _province(rng) + serial if is_old else serial}
        self._words = dict(zip(string.ascii_uppercase, rng.choice(_ALPHABETS).split(), strict=True))

    def is_right(self, slots: Mapping[str, Any]) -> bool:
        return slots.get("plate") == self.goal["plate"]

    def reply(self, prompt: str) -> str:
        """Digits alone are keys."""
        named = re.search(r"(?:I heard|tax for) (\w+)|(\w+), right\?", prompt)
        if named and (named[1] or named[2]) != self.goal["plate"]:
            return self._rng.choice(("no", "no", "no, that's wrong", f"no, it's {self._plate()}"))
        if named:
            return self._rng.choice(("yes", "yes, please", "yeah", "that's right", "correct"))
        if "expiry" in prompt:
            return "0535"
        if "card number" in prompt:
            return "4111111111111111#"
        if "plate" in prompt or "each letter" in prompt:
            opening = self._rng.choice(("", "", "", "uh, ", "it's ", "my plate is "))
            return opening + self._plate("word for each letter" in prompt)
        return "no"

    def _plate(self, uses_words: bool = False) -> str:
        """Only the NATO alphabet's words stand alone."""
        forms = ["{} as in {}", "{} for {}", *["{1}"] * (self._words["A"] == "alpha")]
        form = self._rng.choice(forms) if uses_words else "{}"
        zero = self._rng.choice(("zero", "zero", "oh"))

        def said(symbol: str) -> str:
            if symbol.isdigit():
                return UNITS[int(symbol)].replace("zero", zero)
            # flite reads an "A" before a word as the article.
            name = "ay" if symbol == "A" and form != "{}" else symbol
            return form.format(name, self._words[symbol]) + ","

        return " ".join(map(said, self.goal["plate"])).rstrip(",")

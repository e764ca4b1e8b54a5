"""An address as it is written on one line, and as it is said."""

import re

from trunkline.dialog.prompts.verbalizer import Verbalizer, Wording
from trunkline.language.grammar.builtin.address import STATES
from trunkline.language.grammar.builtin.locales import BRITISH, locale_of
from trunkline.language.grammar.spellings import in_full
from trunkline.language.lexicon import numerals
from trunkline.language.understanding.addresses import Address


def worded_address(verbalizer: Verbalizer, address: Address) -> Wording:
    """The commas of the spoken form are pauses, which keep two numbers apart."""
    parts = {name: verbalizer.of(text, "text").shown for name, text in address.items()}
    number, street = parts.get("number", ""), parts.get("street", "")
    line = Wording(f"{number} {street}", f"{_said(number)}, {_said(in_full(street)[0])}")
    if not street[:1].isdigit():
        line = line._replace(spoken=line.spoken.replace(", ", " ", not number[-1:].isalpha()))
    lines = [line]
    if unit := parts.get("unit"):
        is_british = locale_of(verbalizer.language) == BRITISH
        word = "Flat" if is_british else "Unit"
        lines.insert(not is_british, Wording(f"{word} {unit}", f"{word.lower()} {_said(unit)}"))
    city, state, code = (parts.get(name, "") for name in ("city", "state", "postal_code"))
    last = [STATES.get(state, state), *(verbalizer.of(p, "code").spoken for p in code.split())]
    lines += Wording(city, city), Wording(f"{state} {code}", ", ".join(filter(None, last)))
    texts = ([text.strip(", ") for text in way] for way in zip(*lines, strict=True))
    return Wording(*(", ".join(filter(None, way)) for way in texts))


def _said(text: str) -> str:
    """With no comma after it, a synthesizer reads "A" as the article."""
    text = re.sub(r"\b([0-9]{1,4})(st|nd|rd|th)\b", _ordinal, text.replace(" 1/2", " and a half"))
    text = re.sub("[0-9]+", lambda found: f" {_number(found[0])} ", text.replace("PO ", "P O "))
    return re.sub(r"\bA (?=[a-z])", "A, ", " ".join(text.split()))


def _ordinal(found: re.Match[str]) -> str:
    return " ".join(numerals.as_ordinal(numerals.cardinal(int(found[1]))))


def _number(digits: str) -> str:
    """In pairs, as 1204 is "twelve oh four"."""
    if len(digits) > 4 or digits[0] == "0":
        return " ".join(numerals.UNITS[int(digit)] for digit in digits)
    if len(digits) < 3 or digits.endswith("000"):
        return " ".join(numerals.cardinal(int(digits)))
    last = ("hundred",) if digits.endswith("00") else numerals.pair(digits[-2:])
    return " ".join((*numerals.cardinal(int(digits[:-2])), *last))

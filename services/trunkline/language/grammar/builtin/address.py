"""The rules of `builtin:address` that are made from lists. The rest are in address.abnf."""

import functools
from pathlib import Path

from trunkline.language.grammar.builtin import codes
from trunkline.language.grammar.builtin.locales import BRITISH
from trunkline.language.grammar.builtin.pattern import LETTERS

PARTS = ("unit", "number", "street", "city", "state", "postal_code")
STATES = {
    "AL": "Alabama", "AK": "Alaska", "AZ": "Arizona", "AR": "Arkansas", "CA": "California",
    "CO": "Colorado", "CT": "Connecticut", "DE": "Delaware", "DC": "D C", "FL": "Florida",
    "GA": "Georgia", "HI": "Hawaii", "ID": "Idaho", "IL": "Illinois", "IN": "Indiana",
    "IA": "Iowa", "KS": "Kansas", "KY": "Kentucky", "LA": "Louisiana", "ME": "Maine",
    "MD": "Maryland", "MA": "Massachusetts", "MI": "Michigan", "MN": "Minnesota",
    "MS": "Mississippi", "MO": "Missouri", "MT": "Montana", "NE": "Nebraska", "NV": "Nevada",
    "NH": "New Hampshire", "NJ": "New Jersey", "NM": "New Mexico", "NY": "New York",
    "NC": "North Carolina", "ND": "North Dakota", "OH": "Ohio", "OK": "Oklahoma", "OR": "Oregon",
    "PA": "Pennsylvania", "PR": "Puerto Rico", "RI": "Rhode Island", "SC": "South Carolina",
    "SD": "South Dakota", "TN": "Tennessee", "TX": "Texas", "UT": "Utah", "VT": "Vermont",
    "VA": "Virginia", "WA": "Washington", "WV": "West Virginia", "WI": "Wisconsin",
    "WY": "Wyoming",
}  # fmt: skip
_AREAS = """
AB AL B BA BB BD BH BL BN BR BS BT CA CB CF CH CM CO CR CT CV CW DA DD DE DG DH DL DN DT DY E EC EH
EN EX FK FY G GL GU GY HA HD HG HP HR HS HU HX IG IM IP IV JE KA KT KW KY L LA LD LE LL LN LS LU M
ME MK ML N NE NG NN NP NR NW OL OX PA PE PH PL PO PR RG RH RM S SA SE SG SK SL SM SN SO SP SR SS ST
SW SY TA TD TF TN TQ TR TS TW UB W WA WC WD WF WN WR WS WV YO ZE
"""
_FINAL_LETTERS = "ABDEFGHJLNPQRSTUWXYZ"
# What a recognizer that expects sentences writes for a letter.
_SOUND_ALIKES = {
    "B": "be | bee", "C": "see | sea", "D": "dee", "G": "gee", "H": "hitch | age | each | hate",
    "I": "eye", "J": "jay", "K": "kay | okay", "L": "el | i'll", "M": "em | am | i'm",
    "N": "and | en | an | in", "O": "owe", "P": "pee | pea | he", "Q": "queue | cue | cube | cute",
    "R": "are | our | or", "S": "ask | yes", "T": "tea | tee", "U": "you", "X": "ex", "Y": "why",
    "Z": "said | zee | zedd | dead | bed | that",
}  # fmt: skip


def voice_rules(locale: str) -> str:
    states = (f'$state_{code} = {name} {{out="{code}"}};' for code, name in STATES.items())
    after_town = (
        f"$in_{code} = (/30/ $state_{code} | {' '.join(code)} | /0.01/ {code})<0-1 /0.7/>"
        f' {{out.code="{code}"; out.said=meta.current().text}};'
        for code in STATES
    )
    towns = (
        f"/{weight}/ {name} {''.join(f'$in_{code}' for code in state)}"
        for name, weight, *state in _rows(f"towns-{locale}")
    )
    words = (f"/{weight}/ {word.capitalize()}" for word, weight in _rows("words"))
    areas = (
        f"/{4 if len(area) == 1 else 1}/ "
        + " ".join(f"$code_{letter}" for letter in area)
        + f' {{out="{area}"}}'
        for area in _AREAS.split()
    )
    rules = [
        *states,
        *after_town,
        f"$state_name = {' | '.join(f'$state_{code}' for code in STATES)};",
        f"$listed_town = {' | '.join(towns)};",
        f"$open_word = {' | '.join(words)};",
        codes.letter_rules(LETTERS),
        *map(_code_letter, sorted(LETTERS)),
        f"$area = {' | '.join(areas)};",
        f"$any_letter = {' | '.join(f'$letter_{letter}' for letter in sorted(LETTERS))};",
        f"$initial = {' | '.join(sorted(LETTERS))};",
        f"$district_letter = {' | '.join(f'$code_{c}' for c in sorted(LETTERS - {'O'}))};",
        f"$final_letter = {' | '.join(f'$code_{letter}' for letter in _FINAL_LETTERS)};",
        "$postal_code = /0.001/ $zip | $postcode;"
        if locale == BRITISH
        else "$postal_code = $zip | /0.001/ $postcode;",
    ]
    return "\n".join(rules)


def _code_letter(letter: str) -> str:
    alikes = f" | /0.0001/ ({_SOUND_ALIKES[letter]})" if letter in _SOUND_ALIKES else ""
    return f'$code_{letter} = ($letter_{letter}{alikes}) {{out="{letter}"}};'


@functools.cache
def _rows(name: str) -> list[list[str]]:
    text = (Path(__file__).with_name("places") / f"{name}.tsv").read_text(encoding="utf-8")
    return [line.split("\t") for line in text.splitlines()[1:]]

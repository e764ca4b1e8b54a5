"""Names and e-mail addresses as they are read back, so that a wrong letter can be heard."""

import re
import unicodedata

from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.lexicon.numerals import UNITS

_MARKS = {".": "dot", "@": "at", "_": "underscore", "-": "dash", "+": "plus", "%": "percent"}
_MARKS |= {"'": "apostrophe"} | {str(digit): UNITS[digit] for digit in range(10)}
_DOMAINS = {"gmail": "G mail", "hotmail": "hot mail", "icloud": "I cloud", "org": "org"}
_SHORTEST_WORD = 3


def spoken_name(name: str) -> str:
    """As in "Clarke, spelled C, L, A, R, K, E"."""
    parts = [_letters(part).replace("dash", "hyphen") for part in name.split()]
    return f"{name}, spelled {', space, '.join(parts)}"


def spoken_email(address: str) -> str:
    """The mailbox is spelled. The domain's words are said, if they are words."""
    mailbox, at, domain = address.lower().partition("@")
    if not at:
        return address
    parts = [_said(part) for part in re.findall("[a-z]+|.", domain)]
    return f"{_letters(mailbox)}, at {' '.join(parts)}"


def _said(part: str) -> str:
    is_word = part == "co" or (len(part) >= _SHORTEST_WORD and part in cmu_dictionary())
    return _DOMAINS.get(part) or (part if is_word else _letters(part))


def _letters(text: str) -> str:
    plain = (c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
    return ", ".join(_MARKS.get(character, character.upper()) for character in plain)

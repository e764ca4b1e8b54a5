"""Values as a person reads them, and as they are said aloud."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from trunkline.dialog.prompts.names import spoken_email, spoken_name
from trunkline.language.grammar.builtin.locales import BRITISH, locale_of
from trunkline.language.lexicon import numerals

MAX_CHARACTERS = 1000
ORDINALS = tuple(numerals.as_ordinal((unit,))[0] for unit in numerals.UNITS)
MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July", "August"),
    *("September", "October", "November", "December"),
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_ALPHABET = (
    *("Alpha", "Bravo", "Charlie", "Delta", "Echo", "Foxtrot", "Golf", "Hotel", "India"),
    *("Juliet", "Kilo", "Lima", "Mike", "November", "Oscar", "Papa", "Quebec", "Romeo"),
    *("Sierra", "Tango", "Uniform", "Victor", "Whiskey", "X-ray", "Yankee", "Zulu"),
)
# The sign, the unit and its plural, and the hundredth and its plural.
_CURRENCIES = {
    "USD": ("$", "dollar", "dollars", "cent", "cents"),
    "EUR": ("€", "euro", "euros", "cent", "cents"),
    "GBP": ("£", "pound", "pounds", "penny", "pence"),
    "CAD": ("CA$", "Canadian dollar", "Canadian dollars", "cent", "cents"),
    "AUD": ("A$", "Australian dollar", "Australian dollars", "cent", "cents"),
    "INR": ("₹", "rupee", "rupees", "paisa", "paise"),
    "MXN": ("MX$", "peso", "pesos", "centavo", "centavos"),
    "CHF": ("CHF ", "Swiss franc", "Swiss francs", "centime", "centimes"),
}
_DAYS_WITHOUT_A_YEAR = range(-180, 360)
_NUMBER = r"(-?)([0-9]{1,12})(?:\.([0-9]{1,20}))?"
_BRITISH_PHONE = re.compile(r"(?=[0-9]{11}$)(02.|0[389]..|011.|01.1|0[17]...)(.*)")


class Wording(NamedTuple):
    shown: str
    spoken: str


@dataclass(frozen=True)
class Verbalizer:
    today: datetime.date
    currency: str
    language: str = "en"

    @property
    def _is_british(self) -> bool:
        return locale_of(self.language) == BRITISH

    def of(self, value: Any, style: str) -> Wording:
        """A value that does not fit the format is given as it is."""
        text = ("yes" if value else "no") if isinstance(value, bool) else str(value)
        text = " ".join(
            "".join(c if c.isprintable() else " " for c in text[:MAX_CHARACTERS]).split()
        )
        ways: dict[str, Callable[[str], Wording | None]] = {
            "date": self._date,
            "time": _time,
            "money": self._money,
            "number": self._number,
            "ordinal": _ordinal,
            "code": self._code,
            "spelled": _spelled,
            "name": lambda name: Wording(name, spoken_name(name)),
            "email": lambda address: Wording(address, spoken_email(address)),
        }
        return (ways[style](text) if style in ways else None) or Wording(text, text)

    def _date(self, text: str) -> Wording | None:
        try:
            date = datetime.date.fromisoformat(text)
        except ValueError:
            return None
        weekday, month = WEEKDAYS[date.weekday()], MONTHS[date.month - 1]
        day = " ".join(numerals.as_ordinal(numerals.cardinal(date.day)))
        shown, spoken = f"{weekday}, {month} {date.day}", f"{weekday} {month} {day}"
        if self._is_british:
            shown, spoken = f"{weekday} {date.day} {month}", f"{weekday} the {day} of {month}"
        if (date - self.today).days in _DAYS_WITHOUT_A_YEAR:
            return Wording(shown, spoken)
        comma = "" if self._is_british else ","
        return Wording(f"{shown}{comma} {date.year}", f"{spoken}, {self._year(date.year)}")

    def _year(self, year: int) -> str:
        if year < 1100 or year % 1000 < 10 or year % 100 == 0:
            return self._cardinal(year)
        return " ".join((_cardinal(year // 100), *numerals.pair(f"{year % 100:02}")))

    def _money(self, text: str) -> Wording | None:
        found = re.fullmatch(rf"([A-Z]{{3}})? ?({_NUMBER})", text)
        if not found:
            return None
        code, amount = found[1] or self.currency, Decimal(found[2])
        whole, cents = divmod(round(abs(amount) * 100), 100)
        figure = f"{whole:,}.{cents:02}" if cents else f"{whole:,}"
        minus = Wording("-", "minus ") if amount < 0 else Wording("", "")
        if code not in _CURRENCIES:
            spoken = self._decimal(whole, f"{cents:02}" if cents else "")
            return Wording(
                f"{minus.shown}{figure} {code}", f"{minus.spoken}{spoken} {' '.join(code)}"
            )
        sign, unit, units, hundredth, hundredths = _CURRENCIES[code]
        name = unit if whole == 1 else units
        parts = [f"{self._cardinal(whole)} {name}"] * bool(whole or not cents)
        parts += [f"{_cardinal(cents)} {hundredth if cents == 1 else hundredths}"] * bool(cents)
        return Wording(f"{minus.shown}{sign}{figure}", minus.spoken + " and ".join(parts))

    def _number(self, text: str) -> Wording | None:
        found = re.fullmatch(_NUMBER, text)
        if not found:
            return None
        spoken = self._decimal(int(found[2]), found[3] or "")
        return Wording(text, "minus " * bool(found[1]) + spoken)

    def _decimal(self, whole: int, fraction: str) -> str:
        return self._cardinal(whole) + (f" point {_digits(fraction)}" if fraction else "")

    def _cardinal(self, number: int) -> str:
        return " ".join(numerals.cardinal(number, with_and=self._is_british))

    def _code(self, text: str) -> Wording:
        """A British telephone number is grouped as it is written."""
        found = _BRITISH_PHONE.fullmatch(text) if self._is_british else None
        if not found:
            return _code(text)
        groups = [found[1], found[2][: len(found[2]) // 2], found[2][len(found[2]) // 2 :]]
        return Wording(text, ", ".join(map(_digits, groups)).replace("zero", "oh"))


def _cardinal(number: int) -> str:
    return " ".join(numerals.cardinal(number))


def _digits(digits: str) -> str:
    return " ".join(numerals.UNITS[int(digit)] for digit in digits)


def _ordinal(text: str) -> Wording | None:
    if not re.fullmatch("[0-9]{1,12}", text):
        return None
    words = " ".join(numerals.as_ordinal(numerals.cardinal(int(text))))
    return Wording(words, words)


def _time(text: str) -> Wording | None:
    found = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::00)?", text)
    if not found:
        return None
    hour, half = int(found[1]) % 12 or 12, "AM" if int(found[1]) < 12 else "PM"
    minutes = numerals.pair(found[2]) if found[2] != "00" else ()
    spoken = " ".join((_cardinal(hour), *minutes, *half))
    if hour == 12 and not minutes:
        spoken = "midnight" if half == "AM" else "noon"
    return Wording(f"{hour}:{found[2]} {half}", spoken)


def _code(text: str) -> Wording:
    """The commas are pauses: after each letter, and after every three or four digits."""
    groups = re.findall(r"[^\W\d_]|[0-9]{4}(?![0-9])|[0-9]{1,3}", text.upper())
    return Wording(text, ", ".join(_digits(g) if g.isdecimal() else g for g in groups))


def _spelled(text: str) -> Wording:
    """With no comma after it, a synthesizer reads "A" as the article."""

    def with_word(letter: re.Match[str]) -> str:
        return f"{letter[0]}, as in {_ALPHABET[ord(letter[0]) - ord('A')]}"

    return Wording(text, re.sub("[A-Z]", with_word, _code(text).spoken))

"""The built-in grammars on the cases of Recognizers-Text and NeMo.

A case is one labelled span, which is parsed alone. It is in scope when it has one value of a
built-in's type, no word in `OUT_OF_SCOPE` and no fraction but halves and quarters. A spoken case is
written wholly in words, with hyphens read as spaces, and if a date, matches `_NAMES_A_DATE`. A
typed case has a digit. The typed ones are halved, and the grammars were written with one half in
view.
"""

import json
import re
import zlib
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from benchmarks import common
from testkit.data import DATA
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Client

OUTCOMES = ("Right", "Wrong", "No match")
_DENOMINATOR = "(first|third|fourth|fifth|eighth|ninth|ieth|hundredth|thousandth|illionth)s?"
OUT_OF_SCOPE = {
    "abbreviations that nobody says": "tmrw?|dozs|musd|mon|tues?|weds?|thur?s?|fri|sat|sun|eod",
    "scales past a trillion, and Indian ones": "(quadr|quint|sext)illion|lakh|crore",
    "vague amounts and times": r"few|several|couple|\w+ish|mid ?(morning|afternoon)",
    "time zones": "g m t|e s t|gmt|utc|[ecmp]st",
}
# A date must name a month, a weekday or a day of the month, or count from today. This leaves out
# holidays, and phrases such as "the day after" that need an earlier sentence.
_NAMES_A_DATE = re.compile(
    r"\b(jan|feb|mar|apr|may|jun[e ]|jul|aug|sep|oct|nov|dec)"
    r"|(mon|tues|wednes|thurs|fri|satur|sun|to|yester)day"
    r"|tomorrow|(first|second|third|th|ty)$|\b(ago|now|later|in)\b|next day"
)
_FRACTIONS = re.compile(rf"{_DENOMINATOR}\b|\bover\b|\bout of\b")
_EXCLUDED = re.compile(rf"\b({'|'.join(OUT_OF_SCOPE.values())})\b")
_MONTHS = "january february march april may june july august september october november december"
_ZEROS = {"thousand": 3, "million": 6, "billion": 9, "trillion": 12}
_HUNDREDTHS = ("Cent", "Penny", "Pence")
_SIGNS = {"$": "USD", "¥": "JPY", "₩": "KRW", "yuan": "CNY"}


class Case(NamedTuple):
    source: str
    builtin: str
    text: str
    right: list[Any]
    """Any of these is right."""
    today: str = "2016-11-07"


def _rows(name: str) -> Iterator[dict[str, Any]]:
    return map(json.loads, (DATA / "text" / name).read_text().splitlines())


def _times(*clocks: str) -> list[str]:
    """VoiceXML's forms for a time of day; with "?", either half of the day."""
    forms = []
    for hour, minute in ((int(clock[:2]), clock[3:5] or "00") for clock in clocks):
        twelve = f"{hour % 12 or 12:02}{minute}"
        forms += [f"{hour:02}{minute}h", twelve + "ap"[hour >= 12], twelve + "?"]
    return forms


def _dates(timex: str, *dates: str) -> list[str]:
    known = re.fullmatch(r"[\dX]{4}-[\dX]{2}-[\dX]{2}", timex)
    return [date.replace("-", "").replace("X", "?") for date in ([timex] if known else dates)]


def recognizers_text() -> Iterator[Case]:
    for name in (
        "BooleanModel",
        "NumberModel",
        "CurrencyModel",
        "DateParser",
        "TimeParser",
        "DateTimeModel",
    ):
        for row in _rows(f"recognizers-text-en/{name}.jsonl"):
            today = (row.get("Context") or {}).get("ReferenceDateTime", "2016-11-07")[:10]
            for span in row.get("Results", []):
                value = span.get("Resolution") or span.get("Value") or {}
                if found := _recognizers_value(name, span, value):
                    yield Case("Recognizers-Text", found[0], span["Text"], found[1], today)


def _recognizers_value(
    name: str, span: dict[str, Any], value: dict[str, Any]
) -> tuple[str, list[Any]] | None:
    kind = span.get("TypeName", "").removeprefix("datetimeV2.")
    if name == "BooleanModel":
        return "boolean", [value["value"]]
    if name in ("NumberModel", "CurrencyModel") and value.get("value"):
        amount = Decimal(value["value"]) / (100 if value.get("unit") in _HUNDREDTHS else 1)
        return (kind, [amount]) if not _FRACTIONS.search(span["Text"]) else None
    if name == "DateParser":
        return "date", _dates(value["Timex"], *value.get("FutureResolution", {}).values())
    if name == "TimeParser":
        return "time", _times(value["FutureResolution"]["time"])
    readings = [v for v in value.get("values", []) if re.match(r"\d", v.get("value", ""))]
    if kind == "date" and readings:
        return kind, _dates(readings[0]["timex"], *(v["value"] for v in readings))
    return (kind, _times(*(v["value"] for v in readings))) if kind == "time" and readings else None


def nemo() -> Iterator[Case]:
    for row in _rows("nemo-itn/en.jsonl"):
        kind, written = row["kind"], row["written"].replace("zero", "0")
        amount = re.fullmatch(r"([$¥₩]?)(-?[\d.]+)(?: (\w+illion|thousand))?(?: (yuan))?", written)
        if kind in ("cardinal", "decimal", "money") and amount:
            number = Decimal(amount[2]).scaleb(_ZEROS.get(amount[3], 0))
            currency = _SIGNS.get(amount[1] or amount[4])
            yield Case(
                "NeMo",
                "currency" if currency else "number",
                row["spoken"],
                [(currency, number) if currency else number],
            )
        elif kind == "time" and (time := re.fullmatch(r"(\d\d):(\d\d)(?: ([ap])\.m\.)?", written)):
            yield Case("NeMo", "time", row["spoken"], [time[1] + time[2] + (time[3] or "?")])
        elif kind == "telephone" and re.fullmatch(r"[\d+ -]+", written):
            yield Case("NeMo", "phone", row["spoken"], [re.sub(r"\D", "", written)])
        elif kind == "date" and (month := re.search(_MONTHS.replace(" ", "|"), written)):
            year, day = (re.search(rf"\b\d{size}\b", written) for size in ("{4}", "{1,2}"))
            number = _MONTHS.split().index(month[0]) + 1
            yield Case(
                "NeMo",
                "date",
                row["spoken"],
                [f"{year[0] if year else '????'}{number:02}{day[0].zfill(2) if day else '??'}"],
            )


def spoken_cases() -> list[Case]:
    spoken = (
        case._replace(text=case.text.lower().replace("-", " "))
        for case in (*recognizers_text(), *nemo())
    )
    return [
        case
        for case in spoken
        if re.fullmatch("[a-z .,']+", case.text)
        and not _EXCLUDED.search(case.text)
        and (case.builtin != "date" or _NAMES_A_DATE.search(case.text))
    ]


def typed_cases(half: int) -> list[Case]:
    """Half 1 is held out."""
    typed = {
        (case.builtin, case.text): case
        for case in recognizers_text()
        if re.search(r"\d", case.text)
        and not _EXCLUDED.search(case.text.lower())
        and (case.builtin == "date" or "/" not in case.text)
    }
    return [case for case in typed.values() if zlib.crc32(case.text.encode()) % 2 == half]


def outcome(client: Client, case: Case) -> str:
    """One of `OUTCOMES`."""
    match = client.parse(case.text, f"builtin:{case.builtin}", today=case.today).match
    if match is None:
        return "No match"
    values = [match.interpretation]
    if case.builtin in ("number", "currency"):
        currency, number = re.fullmatch("([A-Z]*)(.*)", match.interpretation).groups()
        values = [Decimal(number), (currency, Decimal(number))]
    return "Right" if any(value in case.right for value in values) else "Wrong"


def main() -> None:
    client, rows = LocalClient(Services()), []
    sets = {"Spoken": spoken_cases(), "Typed": typed_cases(0), "Typed, held out": typed_cases(1)}
    for name, cases in sets.items():
        counts = Counter((case.builtin, outcome(client, case)) for case in cases)
        for builtin in dict.fromkeys(case.builtin for case in cases):
            own = [counts[builtin, each] for each in OUTCOMES]
            rows.append([name, f"`{builtin}`", sum(own), *own])
    common.print_table(["Set", "Built-in", "Cases", *OUTCOMES], rows)


if __name__ == "__main__":
    main()

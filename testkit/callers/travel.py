"""A simulated traveller, who knows only what the prompts say and corrects what they get wrong."""

import calendar
import datetime
import functools
import random
import re
from collections.abc import Mapping
from typing import Any

from trunkline.language.lexicon.numerals import as_ordinal, cardinal
from trunkline.runtime.packages import SAMPLES

TODAY = datetime.date(2027, 3, 10)
_NUMBERS = ("no", "one", "two", "three", "four")
_MONTHS = [name.lower() for name in calendar.month_name[1:]]
_ORDINALS = [" ".join(as_ordinal(cardinal(number))) for number in range(1, 32)]
_HOURS = {"morning": (0, 12), "afternoon": (12, 18), "evening": (17, 24), "any time": (0, 24)}
_DATE = re.compile(
    rf"(back (?:at what time )?on )?\w+day ({'|'.join(_MONTHS)}) ((?:twenty |thirty )?[a-z]+)", re.I
)
_OPENINGS = (
    *("I want to fly", "I'd like to go", "I need to get", "hi, I need a flight", "uh, I'm flying"),
    *("can you book me a flight", "I'm looking for a ticket", "hello, I'd like to travel", ""),
)
_MENTIONS = {
    "origin": ("from {}",),
    "destination": ("to {}",),
    "date": ("{on}", "leaving {on}"),
    "time": ("{in_the}",),
    "return_date": ("coming back {on}", "returning {on}", "and back {on}"),
    "passengers": ("for {} {people}",),
    "cabin": ("in {}",),
}
_ANSWERS = {
    "origin": ("{}", "{}", "from {}", "uh, {}", "I'm leaving from {}", "{}, please", "out of {}"),
    "destination": ("{}", "{}", "to {}", "um, {}", "I'm going to {}", "I want to go to {}"),
    "date": ("{}", "{on}", "{}, please", "I'd like to leave {on}", "let's say {}"),
    "return_date": ("{}", "{on}", "I'll be coming back {on}", "uh, {}"),
    "time": ("{}", "{in_the}", "{in_the}, please", "I'd prefer to leave {in_the}"),
    "return_time": ("{}", "{in_the}", "{in_the}, please", "{in_the} would be good"),
}
_CORRECTIONS = {
    "origin": ("no, from {}", "no, I'm leaving from {}", "no, from {}, not {wrong}"),
    "destination": ("no, to {}", "no, I'm going to {}", "no, {}, not {wrong}"),
    "date": ("no, I'm leaving {on}", "no, I want to leave {on}"),
    "return_date": ("no, I'm coming back {on}", "no, returning {on}"),
    "time": ("no, I want to leave {in_the}",),
    "return_time": ("no, I want to come back {in_the}",),
    "passengers": ("no, {} {people}", "I need {} {tickets}", "make that {} {people}"),
    "cabin": ("no, {}", "I'd like {}, please", "make it {}"),
    "trip": ("no, {}", "no, it's a {} ticket"),
}
_QUESTIONS = {
    "origin": r"leaving from[?,]|From where",
    "destination": r"like to go\?|To where|(flying|fly) to[?,.]",
    "return_date": r"fly back from|Back on what|want to come back",
    "date": r"on what date|day that you want to leave",
    "return_time": r"like to fly back on|Back at what time|For the flight back",
    "time": r"What time|morning, afternoon",
}


@functools.cache
def _list(name: str) -> list[list[str]]:
    lines = (SAMPLES / f"travel/lists/{name}.tsv").read_text().splitlines()
    return [line.split("\t") for line in lines[2:]]


@functools.cache
def _names() -> dict[str, str]:
    return {code: name for name, code in _list("airport_names")}


def _ways(name: str, code: str) -> dict[str, int]:
    """Less the forms that are only typed, such as "Duluth MN"."""
    rows = [(text, int(weight)) for text, value, weight in _list(name) if value == code]
    return {text: weight for text, weight in rows if not re.search(r"\b[A-Z]{2,}$", text)}


def _draw_city(rng: random.Random) -> str:
    """By the square root of its traffic, so that small places come up often."""
    traffic = {code: int(weight) for _, code, weight in reversed(_list("city"))}
    return rng.choices(list(traffic), [weight**0.5 for weight in traffic.values()])[0]


def _clock_times(text: str, cue: str) -> list[str]:
    found = re.findall(rf"{cue} (\d+):(\d\d) ([AP])M", text)
    return [f"{int(hour) % 12 + 12 * (half == 'P'):02}:{minute}" for hour, minute, half in found]


def _date_words(date: datetime.date) -> tuple[str, str]:
    return _MONTHS[date.month - 1], _ORDINALS[date.day - 1]


class Traveller:
    application, proof = "travel", "reference"

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        origin = destination = _draw_city(rng)
        while destination == origin:
            destination = _draw_city(rng)
        date = TODAY + datetime.timedelta(rng.randint(1, rng.choice((6, 200, 200))))
        self.goal: dict[str, Any] = {
            "origin": origin,
            "destination": destination,
            "date": date,
            "trip": "one way",
            "time": rng.choice(list(_HOURS)),
            "return_time": rng.choice(list(_HOURS)),
            "passengers": rng.choices((1, 2, 3, 4), (12, 4, 1, 1))[0],
            "cabin": rng.choices(("economy", "business", "first"), (16, 2, 1))[0],
        }
        if rng.random() < 0.4:
            back = date + datetime.timedelta(rng.randint(4, 21))
            self.goal |= {"trip": "return", "return_date": back}
        self._departures: dict[str, str] = {}
        self._offered: list[str] = []
        self._said: set[str] = set()

    def is_right(self, slots: Mapping[str, Any]) -> bool:
        """The places, dates, seats and cabin, and the very flights that it picked."""
        booked = {"passengers": 1, "cabin": "economy", **slots}
        names = ["origin", "destination", "date", "trip", "passengers", "cabin"]
        legs = ["outbound"]
        if self.goal["trip"] == "return":
            names, legs = [*names, "return_date"], [*legs, "inbound"]
        return all(str(booked.get(name)) == str(self.goal[name]) for name in names) and all(
            booked[f"{leg}.departs"] == self._departures.get(leg) for leg in legs
        )

    def reply(self, prompt: str) -> str:
        wrong = self._mistakes(prompt)
        is_check = bool(re.search(r"Is that right\?|, right\?", prompt))
        if "Do you mean" in prompt:
            return self._which(prompt.partition("Do you mean")[2])
        if wrong and not (is_check and self._rng.random() < 0.4):
            slot, heard = next(iter(wrong.items()))
            return self._say(_CORRECTIONS[slot], slot, heard)
        if not wrong and (leg := self._wrong_flight(prompt)):
            return f"no, change the {leg}"
        if is_check or "Shall I book it?" in prompt:
            is_fine = not wrong and (not is_check or self._is_wanted(prompt))
            yeses = ("yes", "yes, please", "that's right", "yes, that's correct", "yeah")
            return self._rng.choice(yeses if is_fine else ("no", "no, that's wrong", "no"))
        return self._answer(prompt)

    def _answer(self, prompt: str) -> str:
        if re.search(
            r"Which (one|flight back) would|say which|like (it|this flight back)\?", prompt
        ):
            return self._choose(prompt)
        if re.search(r"a return flight\?|one way or round trip", prompt):
            return self._trip("round trip" in prompt)
        for slot, pattern in _QUESTIONS.items():
            if re.search(pattern, prompt):
                return self._slot(slot)
        if re.search(r"like to change\?|You can change", prompt):
            return self._rng.choice(("the flight", "the flight out"))
        if re.search(r"speak to a person|start over\?|end the call", prompt):
            return "no"
        return self._request(is_brief="Hello there" not in prompt)

    def _slot(self, slot: str) -> str:
        if slot.startswith("return") and self.goal["trip"] == "one way":
            return self._say(_CORRECTIONS["trip"], "trip")
        return self._say(_ANSWERS[slot], slot)

    def _request(self, is_brief: bool) -> str:
        chances = {"origin": 0.7, "destination": 0.9, "date": 0.5, "time": 0.2, "return_date": 0.2}
        chances |= {"passengers": 0.6 * (self.goal["passengers"] > 1)}
        chances |= {"cabin": 0.6 * (self.goal["cabin"] != "economy")}
        given = [s for s in chances if s in self.goal and self._rng.random() < chances[s]]
        given = ["origin", "destination"] if is_brief else given or ["destination"]
        mentions = [self._say(_MENTIONS[slot], slot) for slot in given]
        return " ".join([self._rng.choice(_OPENINGS), *mentions]).strip()

    def _trip(self, wants_words: bool) -> str:
        is_return = self.goal["trip"] == "return"
        if is_return:
            ways = ("round trip", "yes, coming back {on}", "yes", "yes, please")
        else:
            ways = ("one way", "no, just one way", "no", "no thanks")
        return self._say(ways[:2] if wants_words else ways, "return_date" if is_return else "trip")

    def _which(self, options: str) -> str:
        for slot in ("origin", "destination"):
            if (name := _names()[self.goal[slot]]) in options:
                region = next((r for r, *_ in _list("state") if name.endswith(f" {r}")), "")
                return self._rng.choice((name, region, f"the one in {region}")) if region else name
        return "no, neither"

    def _choose(self, prompt: str) -> str:
        read = _clock_times(prompt, "leaving at")
        self._offered = read or self._offered
        leg, slot = ("inbound", "return_time") if "flight back" in prompt else ("outbound", "time")
        if leg == "inbound" and self.goal["trip"] == "one way":
            return self._slot(slot)
        start, end = _HOURS[self.goal[slot]]
        fitting = [each for each in self._offered if start <= int(each[:2]) < end]
        if read and not fitting and "nothing at that time" not in prompt and slot not in self._said:
            self._said.add(slot)
            return self._say(_CORRECTIONS[slot], slot)
        picked = self._departures[leg] = self._rng.choice(fitting or self._offered)
        if len(self._offered) == 1:
            return self._rng.choice(("yes", "yes, please", "sure", "okay, I'll take it"))
        nth = _ORDINALS[self._offered.index(picked)]
        ways = ("the {} one", "I'll take the {} one", "the {} one, please", "the {}", "{} flight")
        return self._rng.choice(ways).format(nth)

    def _mistakes(self, prompt: str) -> dict[str, str]:
        """What the prompt says, for each slot that it has wrong."""
        prompt = re.sub(r"(For example|such as|Do you mean).*", "", prompt)
        wrong = self._wrong_places(prompt)
        for back, *words in _DATE.findall(prompt):
            slot = "return_date" if back else "date"
            if slot not in self.goal:
                wrong["trip"] = ""
            elif (words[0].lower(), words[1]) != _date_words(self.goal[slot]):
                wrong[slot] = " ".join(words)
        if summary := re.search(r"That's (\w+) (\S+) (\w+)", prompt):
            count = self.goal["passengers"]
            said = {
                "passengers": summary[1] == (_NUMBERS[count] if count > 1 else "a"),
                "cabin": summary[3] == self.goal["cabin"],
                "trip": (summary[2] == "one-way") == (self.goal["trip"] == "one way"),
            }
            wrong |= {slot: "" for slot, is_right in said.items() if not is_right}
        return wrong

    def _wrong_flight(self, prompt: str) -> str:
        """What it calls the first leg that the summary has at another time than it picked."""
        summary = prompt.partition("That's ")[2]
        legs = (("outbound", "flight out"), ("inbound", "flight back"))
        pairs = zip(legs, _clock_times(summary, "at"), strict=False)
        return next((name for (leg, name), time in pairs if time != self._departures.get(leg)), "")

    def _wrong_places(self, prompt: str) -> dict[str, str]:
        names = "|".join(map(re.escape, sorted(_names().values(), key=len, reverse=True)))
        wrong = {}
        for word, name in re.findall(rf"\b(back from|[Ff]rom|[Tt]o) ({names})", prompt):
            slot = "origin" if word.lower() == "from" else "destination"
            if name != _names()[self.goal[slot]]:
                wrong[slot] = name
        return wrong

    def _is_wanted(self, prompt: str) -> bool:
        """Whether a check, whose places and dates are right, has nothing else that is wrong."""
        rest = re.sub(r".*?(I heard |(?=[^.]*, right\?))", "", prompt, count=1).lower()
        rest = rest.partition("?")[0]
        goal = self.goal
        wanted = [_names()[goal["origin"]], _names()[goal["destination"]], goal["trip"]]
        wanted += [goal["time"], goal["return_time"], goal["cabin"], _NUMBERS[goal["passengers"]]]
        rest = _DATE.sub("", rest)
        for words in wanted:
            rest = rest.replace(words.lower(), "")
        spare = "from to leaving coming on in class for is that right"
        return set(re.findall(r"\w+", rest)) <= set(spare.split())

    def _say(self, ways: tuple[str, ...], slot: str, wrong: str = "") -> str:
        value = self.goal[slot]
        words = self._words(slot, value)
        return self._rng.choice(ways).format(
            words,
            wrong=wrong,
            on=words if words == "tomorrow" else f"on {words}",
            in_the=words if words == "any time" else f"in the {words}",
            people="person" if value == 1 else "people",
            tickets="ticket" if value == 1 else "tickets",
        )

    def _words(self, slot: str, value: Any) -> str:
        """A place gets its state or country once it has been said without success."""
        rng, is_again = self._rng, slot in self._said
        if slot in ("origin", "destination"):
            self._said.add(slot)
            is_full = rng.random() < (0.8 if is_again else 0.25)
            ways = (is_full and _ways("city_state", value)) or _ways("city", value)
            return rng.choices(list(ways), list(ways.values()))[0] if ways else _names()[value]
        if isinstance(value, datetime.date):
            month, day = _date_words(value)
            ways = [f"{month} {day}", f"the {day} of {month}", f"{value:%A}, {month} {day}"]
            if (value - TODAY).days < 7 and slot == "date":
                ways += ["tomorrow" if (value - TODAY).days == 1 else f"{value:%A}"] * 4
            return rng.choice(ways)
        if slot == "cabin":
            return f"{value} class"
        return _NUMBERS[value] if slot == "passengers" else value.replace("return", "round trip")

"""The ways in which English speakers say a string of digits."""

Words = tuple[str, ...]

UNITS = (
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten",
    "eleven", "twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen",
    "nineteen",
)  # fmt: skip
TENS = ("", "", "twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_SCALES = ((10**9, "billion"), (10**6, "million"), (1000, "thousand"), (100, "hundred"))
_IRREGULAR_ORDINALS = {
    "one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth",
    "nine": "ninth", "twelve": "twelfth",
}  # fmt: skip
MAX_CARDINAL_DIGITS = 12


def cardinal(number: int, with_and: bool = False) -> Words:
    if number < 20:
        return (UNITS[number],)
    if number < 100:
        return (TENS[number // 10], *(cardinal(number % 10) if number % 10 else ()))
    size, name = next(scale for scale in _SCALES if number >= scale[0])
    count, rest = divmod(number, size)
    link = ("and",) if with_and and 0 < rest < 100 else ()
    return (*cardinal(count, with_and), name, *link, *(cardinal(rest, with_and) if rest else ()))


def as_ordinal(words: Words) -> Words:
    last = words[-1]
    regular = last[:-1] + "ieth" if last.endswith("y") else last + "th"
    return (*words[:-1], _IRREGULAR_ORDINALS.get(last, regular))


def digit_by_digit(digits: str) -> list[Words]:
    spoken = tuple(UNITS[int(digit)] for digit in digits)
    return list(dict.fromkeys([spoken, tuple("oh" if w == "zero" else w for w in spoken)]))


def quantity(digits: str) -> list[Words]:
    """As an amount: "one hundred and five", "a hundred five", "twelve hundred"."""
    if len(digits) > MAX_CARDINAL_DIGITS:
        return digit_by_digit(digits)
    number = int(digits)
    ways = [cardinal(number), cardinal(number, with_and=True)]
    ways += [("a", *way[1:]) for way in ways if number >= 100 and way[0] == "one"]
    if 1100 <= number < 10000 and number % 100 == 0 and number % 1000:
        ways.insert(0, (*cardinal(number // 100), "hundred"))
    return list(dict.fromkeys(ways))


def pair(digits: str) -> Words:
    """Two digits that follow others, as in a year or a time: "oh five", "forty"."""
    return ("oh", UNITS[int(digits[1])]) if digits[0] == "0" else cardinal(int(digits))


def readings(digits: str) -> list[Words]:
    """As an amount, a year or room number, or a code; the likeliest first."""
    if len(digits) > 1 and digits[0] == "0":
        return digit_by_digit(digits) + ([cardinal(int(digits))] if len(digits) == 2 else [])
    ways = quantity(digits) if len(digits) <= 6 or digits.endswith("000") else []
    if len(digits) in (3, 4) and not digits.endswith("00"):
        ways.insert(int(len(digits) == 3), (*cardinal(int(digits[:-2])), *pair(digits[-2:])))
    return list(dict.fromkeys(ways + digit_by_digit(digits)))

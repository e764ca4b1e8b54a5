"""Rules for codes that follow a pattern, said as callers say them."""

from trunkline.language.grammar.builtin.pattern import DIGITS, LETTERS, Automaton
from trunkline.language.lexicon.numerals import UNITS

# For each letter: its word in the NATO alphabet, which may stand alone, then other usual ones.
_SPELLING_WORDS = (
    "alpha apple adam america alice andrew able ancona atlanta alfa",
    "bravo boy boston bob baker banana ben bologna",
    "charlie cat charles chicago california canada catania como",
    "delta dog david denver daniel dallas domodossola",
    "echo edward elephant easy egg england empoli",
    "foxtrot frank fox fred florida france florence",
    "golf george girl goat good georgia genoa",
    "hotel henry harry house happy horse houston",
    "india ida igloo indigo italy ice isaac imola",
    "juliet john jack james jane july juliett",
    "kilo king kite kansas kangaroo kevin",
    "lima larry lincoln london love lion lucy livorno",
    "mike mary michael mother monkey michigan milan",
    "november nancy nora norway nevada nick naples",
    "oscar ocean orange oliver ohio otranto",
    "papa peter paul paris pizza penny palermo",
    "quebec queen quick question quality",
    "romeo robert roger rabbit richard red rome",
    "sierra sam sugar sally susan seattle savona",
    "tango tom thomas texas tiger tommy turin",
    "uniform union uncle umbrella utah udine",
    "victor victoria virginia violin vincent venice",
    "whiskey william washington water walter",
    "x-ray xylophone xerox",
    "yankee yellow young yes york",
    "zulu zebra zoo zero zurich",
)
NATO_LETTERS = {words.split()[0]: words[0] for words in _SPELLING_WORDS}
_OTHER_SPELLINGS = {"O": "(O | /0.0001/ oh)", "Z": "(Z | /0.0001/ zed)"}
_RUN_WEIGHTS = {2: 0.08, 3: 0.02, 4: 0.01, 5: 0.002, 6: 0.001}
_WHOLE_WEIGHTS = {7: 0.0005, 8: 0.0005, 9: 0.0005}
"""Millions only open a code."""
_LAST_WEIGHTS = {3: 0.01, 4: 0.005}


def voice_rules(root: str, pattern: Automaton) -> str:
    """A rule `$from_N` for each set of places that may come next."""
    classes = {
        chars: f"$class_{n}" for n, chars in enumerate(dict.fromkeys(pattern.characters[1:]))
    }
    rules = [f"{name} = {_class_body(chars)};" for chars, name in classes.items()]
    rules += [letter_rules(LETTERS & frozenset().union(*classes))]
    rules += ["$gap = /10/ $hesitation | /3/ (dash | hyphen);"]
    for state, following in enumerate(pattern.following):
        ways = []
        for place in sorted(following):
            chars = pattern.characters[place]
            ways.append(f"{classes[chars]} {{out=rules.latest()}} {_rest(pattern, place)}")
        for length, weight in (_RUN_WEIGHTS | ({} if state else _WHOLE_WEIGHTS)).items():
            for place, chars in sorted(
                _runs(pattern, state, length), key=lambda r: (r[0], sorted(r[1]))
            ):
                rest = _rest(pattern, place)
                if chars >= DIGITS:
                    ways.append(f"/{weight}/ $digits_{length} {{out=rules.latest()}} {rest}")
                    if length in _LAST_WEIGHTS and place in pattern.ends:
                        last = f"$last_{length} {{out=rules.latest()}}"
                        ways.append(f"/{_LAST_WEIGHTS[length]}/ {last}")
                    chars -= DIGITS
                if chars and length < 4:
                    word = "double" if length == 2 else "$triple"
                    repeat = f"{{out=rules.latest().repeat({length})}}"
                    ways.append(f"/{weight / 3}/ {word} ({_class_body(chars)}) {repeat} {rest}")
        if ways:
            rules.append(f"$from_{state} = {' | '.join(ways)};")
    rules += [f'$digit_{d} = {UNITS[d] if d else "$zero"} {{out="{d}"}};' for d in range(10)]
    carrier = "((my | the) (number | code) is)<0-1 /0.03/>"
    rules.append(f"${root} = $lead {carrier} $from_0 {{out=rules.from_0}} $tail;")
    return "\n".join(rules)


def letter_rules(letters: frozenset[str]) -> str:
    """`$letter_A` and so on."""
    rules = [
        *map(_letter_rule, sorted(letters)),
        "$link = /4/ as in | for | like | /0.5/ as | /0.2/ like in;",
        "$case = /4/ capital | upper case | uppercase | lower case | lowercase | small | letter;",
    ]
    return "\n".join(rules)


def key_rules(root: str, pattern: Automaton) -> str:
    """Only digits can be keyed."""
    rules = [f"${root} = $from_0 {{out=keyed(meta)}};"]
    for state, following in enumerate(pattern.following):
        ways = ["$NULL" if state in pattern.ends else "$VOID"]
        for place in sorted(following):
            if keys := sorted(pattern.characters[place] & DIGITS):
                ways.append(f"({' | '.join(keys)}) $from_{place}")
        rules.append(f"$from_{state} = {' | '.join(ways)};")
    return "\n".join(rules)


def _rest(pattern: Automaton, place: int) -> str:
    if not pattern.following[place]:
        return ""
    more = f"$gap<0-1 /0.013/> $from_{place} {{out+=rules.latest()}}"
    return f"[{more}]" if place in pattern.ends else f"(/100/ {more} | $correction)"


def _runs(pattern: Automaton, state: int, length: int) -> set[tuple[int, frozenset[str]]]:
    """Where `length` steps lead, with the characters that fit every one of the steps."""
    runs = {(state, DIGITS | LETTERS)}
    for _ in range(length):
        runs = {
            (place, common)
            for last, chars in runs
            for place in pattern.following[last]
            if (common := chars & pattern.characters[place])
        }
    return runs


def _class_body(chars: frozenset[str]) -> str:
    return " | ".join(f"$digit_{c}" if c in DIGITS else f"$letter_{c}" for c in sorted(chars))


def _letter_rule(letter: str) -> str:
    words = _SPELLING_WORDS[ord(letter) - ord("A")].split()
    name = _OTHER_SPELLINGS.get(letter, letter)
    example = f"$link (/20/ {words[0]} | /20/ {' | /5/ '.join(words[1:])} | $GARBAGE)"
    ways = f"/20/ {name} ({example})<0-1 /0.05/> | /3/ {words[0]}"
    return f'$letter_{letter} = $case<0-1 /0.02/> ({ways}) {{out="{letter}"}};'

"""The rules of `builtin:name` and `builtin:email` that are made from lists."""

import functools
import itertools
import json

from trunkline.language.grammar.builtin import codes
from trunkline.language.grammar.builtin.pattern import LETTERS
from trunkline.language.lexicon import numerals
from trunkline.language.lexicon.names import Kind, shares

KINDS = ("name", "email")
_HEARD: dict[str, dict[Kind, int]] = {
    "name": {"given": 4000, "family": 20_000},
    "email": {"given": 2000, "family": 6000},
}
_OTHER_WORDS = """
a about account actually address again agent all am and another any anything apostrophe appointment
are as at back balance be because been booking but bye call called can't cancel capital change
correct could dash delivery did didn't does doesn't don't dot double email er erm for forget friday
from get give go goodbye got had hang has have hello help here hey hi hmm hold hours how huh human
hundred hyphen i i'd i'll i'm i've idea if in information into is isn't it it's just know let let's
like maybe me mean menu message mind minute moment monday much my name need never no nope not
nothing number of oh ok okay on operator or order our over pardon pay payment person please problem
question really refund repeat report representative reservation restart right said saturday say
second should skip some someone something sorry space speak spell spelled spelling spelt start
status stop sunday sure surname talk tell thank thanks that that's the then there these they think
this those thousand thursday to today tomorrow tuesday uh um understand us very wait want was we
wednesday well were what what's when where which who why with without won't would wrong yeah yep yes
yesterday you your
"""
NOT_NAMES = frozenset((*_OTHER_WORDS.split(), *numerals.UNITS, *numerals.TENS))
"""Words that are a name only if they are spelled."""


@functools.cache
def voice_rules(root: str) -> str:
    refused = " ".join(sorted(NOT_NAMES))
    rules = [
        f"{{!{{ const NOT_NAMES = {json.dumps(refused)}.split(' '); }}!}};",
        codes.letter_rules(LETTERS),
        f"$letter = {' | '.join(f'$letter_{letter}' for letter in sorted(LETTERS))};",
    ]
    for kind, count in _HEARD[root].items():
        listed = itertools.islice(shares(kind).items(), count)
        names = (f"/{share * 1e6:.1f}/ {name}" for name, share in listed if name not in NOT_NAMES)
        rules.append(f"$open_{kind} = {' | '.join(names)};")
    return "\n".join(rules)

"""Values that the caller rules out, and requests that the caller negates or calls off.

A negative word is not enough for either: "I can't find my Visa" reports something, and rules
nothing out. So both go by the few frames in which English says what is not wanted.
"""

import functools
import re
from collections.abc import Sequence
from typing import Literal

from trunkline.application.meaning.evidence import Words
from trunkline.application.meaning.interpretation import Mention
from trunkline.application.meaning.usage import Usage, is_request
from trunkline.language.understanding.sentences import DENIED
from trunkline.language.understanding.word_classes import (
    DETERMINERS,
    FUNCTION_WORDS,
    shape,
    word_set,
)

Withdrawal = Literal["negated", "cancelled", ""]
_NEGATIVE = re.compile(r"\b(?:not?|never|nothing|neither|nor|none|nope|nah|wrong|incorrect)\b")
_ADVERB = r"(?:(?:really|actually|even|ever|particularly) )?"
_UNWANTED = (
    rf"(?:do|does|did|would|will) not {_ADVERB}(?:want|wanna|need|like|wish|require|ask for)"
    r"|do not think (?:i|we)(?:'ll| will)? (?:want|need)|should not (?:get|be getting|need)"
    r"|(?:not|no longer|not going to) (?:be )?(?:needing|wanting)|not going to (?:need|want)"
    r"|rather you (?:did|do) not|changed (?:my|our) minds? (?:about|on)"
    r"|no longer (?:want|need|take|use|require)s?|(?:rather|prefer|better|let's|let us) not"
    r"|no need (?:for|to)|not (?:interested in|(?:calling|looking|asking|trying) (?:about|for|to))"
    r"|never ?mind|forget(?<!not forget)(?: about)?(?= the| my| that)"
    r"|(?:^|(?<=please )|(?<=but )|(?<=\band )|(?<=just )|(?<=\bno )|(?<=so ))"
    r"(?:do not|never)"
    r"(?! (?:know|have|think|remember|understand|see|mind|care|worry|suppose|you))"
)
_NEGATED_REQUEST = re.compile(rf"\b(?:{_UNWANTED}|no more|not ready for)\b")
_EXCEPTION = (
    r"except(?:ing)?|excluding|exclude|other than|(?:apart|aside) from|besides"
    r"|(?:any|every|all|whatever|whichever|wherever)\w*(?: \w+){0,2} but"
)
_EXCLUDES = re.compile(
    rf"\b(?:{_UNWANTED}|(?P<exception>{_EXCEPTION})|instead of|rather than|in place of|avoid\w*"
    r"|(?P<ending>cancel|discontinue|remove|delete|stop(?!$))(?= my| the| taking|$)"
    r"|neither|nor|without|skip|leave out|hate|dislike|(?:did not|never) (?:say|said|mean|meant)"
    r"|(?:can|could|will) not (?:do|make|manage|come|go|fly|travel|leave|be)"
    r"|(?:not (?:free|available|around)|unavailable|busy)(?= on| this| next|$)"
    r"|(?:with|and|but) no(?=$)|nothing(?= on| with| from| in| at)"
    r"|(?<!why )(?<!if )(?<!do )(?<!does )(?<!did )(?<!has )(?<!have )(?<!can )(?<!could )"
    r"(?<!will )(?<!was )(?<!were )(?<!are )(?:(?<!is )|(?<=\bit is )|(?<=\bthat is ))"
    r"not(?! (?:until|till|only|just|able|being)))\b"
)
_ENDS_SCOPE = word_set(
    """i i'd i'm i'll we we'd we're but so if then how what when is just until till before after
    please"""
)
# Words that may stand between a negation and the value that it rules out.
_LIGHT = (FUNCTION_WORDS | DETERMINERS) - _ENDS_SCOPE | word_set(
    """fly flying leave leaving travel traveling travelling take taking use using come coming sit
    one ones too more anything anywhere either any all return returning pick stay"""
)
_SURE = 0.9
_MOST_LIGHT, _REACH = 5, 12
_UNSUITABLE = re.compile(
    r"(?:really |just )?(?:(?:does|do|will|would) not (?:really )?(?:work|suit|do)"
    r"|(?:is|are) (?:no good|not (?:good|great|possible|okay|an option)|bad|out|impossible)"
    r"|i can not(?: do| make|$))\b"
)
_MISTAKEN = re.compile(r"(?:is|was) (?:wrong|incorrect|not (?:right|correct|what|it)|too \w+)\b")
_JOINS = DETERMINERS | word_set("and or nor on to from in at with")
_CANCELS = word_set(
    """cancel canceling cancelling discontinue discontinuing terminate unsubscribe revoke suspend
    undo"""
)
_STOPS = word_set("stop quit pause halt delete remove")
_ENDS = _CANCELS | word_set("block freeze deactivate disable cancellation")
_ENDING_NAMES = _ENDS | _STOPS | word_set("close end lost stolen opt disconnect")
_NO_VERB_AFTER = DETERMINERS | word_set("bus train one non no next last first it which")
_NO_OBJECT = word_set("by in at over off working")
# To not want one of these is to want what the request gives.
_MISHAPS = re.compile(
    r" (?:to )?(?:run|miss|los[ei]|forget|wait|bother|be (?:late|without|charged)|go without)"
)
_SCOPE_ENDS = re.compile(r" (?:just|only|but|so|instead|i|i'd|i'm|we)\b")
_ANAPHOR = re.compile(
    r"\b(?:want|need|cancel|stop|discontinue|do|call) (?:it|that|them|one|any)(?: off)?"
    r"(?: (?:anymore|more|now|please|after all|thanks|today|yet))*$"
)
_IN_BUILT_IN_DENIALS = word_set("not say want of") | {""}
_WITH_OFF = word_set("take turn switch call hold")
_REMOVES = word_set("remove delete erase clear off")
_NEEDLESS = re.compile(
    r"\S+ (?:is|are) (?:not|no longer) (?:needed|necessary|wanted)|^no \S+ (?:needed|necessary)"
)
_MACHINES = word_set("machine robot computer recording bot automated")
_WHOLE_FORMS = {"can't": "can not", "cannot": "can not", "won't": "will not", "cant": "can not"}
_CONTRACTED = re.compile(r"(do|does|did|is|are|was|were|has|have|would|could|should)n'?t")


def has_negative(words: Sequence[str]) -> bool:
    return bool(_NEGATIVE.search(_uncontracted(words)))


def with_exclusions(
    words: Words, intent: str, mentions: Sequence[Mention], usage: Usage
) -> list[Mention]:
    """The mentions, denied as the words around them say. The parser's denials need some cause."""
    found: list[Mention] = []
    for number, mention in enumerate(mentions):
        before = words[found[-1].end if found else 0 : mention.start]
        after = words[mention.end : mentions[number + 1].start if mentions[number + 1 :] else None]
        is_joined = found and found[-1].slot == mention.slot and _JOINS.issuperset(before)
        goes_on = is_joined and {"and", "or", "nor"} & set(before) and found[-1].is_denied
        # "Any airline" may be a value itself, and still begin "any airline but".
        is_any = found and words[found[-1].start].startswith(("any", "every", "all"))
        reach = words[found[-1].start : mention.start] if is_any else before
        if goes_on or is_excluded(reach, intent, usage):
            is_denied = True
        elif _is_refused(words[mention.start : mention.end], after, intent):
            is_denied = True
            if is_joined and before:
                found[-1] = found[-1]._replace(is_denied=True)
        else:
            is_denied = mention.is_denied and _is_taught(before, intent, mention.slot, usage)
        if is_denied and mention.value is not None:
            # The parser's doubt was mostly whether the value is wanted, and which slot holds it.
            mention = mention._replace(probability=max(mention.probability, _SURE))
        found.append(mention._replace(is_denied=is_denied))
    return found


def is_excluded(before: Words, intent: str, usage: Usage) -> bool:
    """Whether the words rule out a value that follows them."""
    text = _uncontracted(before[-_REACH:])
    frames = [*_EXCLUDES.finditer(text)]
    if not frames:
        return False
    frame, rest = frames[-1], text[frames[-1].end() :]
    if frame["exception"] and _NEGATIVE.search(" ".join(text[: frame.start()].split()[1:][-4:])):
        return False  # "I can't do any day but Friday."
    is_ending = frame["ending"] or _NEGATED_REQUEST.match(frame[0])
    is_taught = (
        frame["ending"] and is_request(intent) and _has_the_like(frame["ending"], intent, usage)
    )
    if _MISHAPS.match(rest) or is_taught or (is_ending and _ends_things(intent, usage)):
        return False
    between = rest.split()
    heavy = [word for word in between if word not in _LIGHT]
    is_about = len(heavy) < 3 and all(usage.is_topic(intent, word) for word in heavy)
    # "Don't send any more ..." and "I don't want to buy ..." take any verb.
    verb = between[1:2] if between[:1] == ["to"] else between[:1] if frame[0] == "do not" else []
    is_light = heavy in ([], verb if is_ending else []) or (is_about and is_request(intent))
    return len(between) <= _MOST_LIGHT and is_light


def _is_refused(own: Words, after: Words, intent: str) -> bool:
    """ "Monday doesn't work" rules Monday out, but "my Visa doesn't work" is a report."""
    text = _uncontracted(after[:6])
    if _UNSUITABLE.match(text):
        return any(shape(word) not in ("", "#number", "#letter") for word in own)
    return bool(_MISTAKEN.match(text)) and not is_request(intent)


def _is_taught(before: Words, intent: str, slot: str, usage: Usage) -> bool:
    """Whether the application's own examples rule values out so: "allergic to {not food}"."""
    last = "".join(before[-1:])
    is_own = is_request(intent) or last not in _IN_BUILT_IN_DENIALS
    return is_own and usage.puts_before(intent, last, DENIED + slot)


def may_take_back(words: Words) -> bool:
    return has_negative(words) or any(_calls_off(words, at) for at in range(len(words)))


def refers_back(words: Words) -> bool:
    """Whether what it negates or calls off is "it", as in "I don't need it anymore"."""
    return bool(_ANAPHOR.search(" ".join(words)))


def withdrawal(words: Words, intent: str, usage: Usage) -> Withdrawal:
    """How the words take back the intent that they seem to have, if they do."""
    text, is_anaphoric = _uncontracted(words), refers_back(words)
    for frame in _NEGATED_REQUEST.finditer(text):
        before, (scope, *after) = text[: frame.start()], _SCOPE_ENDS.split(text[frame.end() :], 1)
        is_meant = is_anaphoric or _has_topic(scope.split(), intent, usage)
        is_beside = _has_topic(before.split(), intent, usage) and not is_anaphoric
        if _MISHAPS.match(scope) or is_beside:
            continue
        if intent == "agent":
            return "negated" if is_meant and _MACHINES.isdisjoint(words) else ""
        if _ends_things(intent, usage):
            return "negated" if (_ENDS | _STOPS).intersection(scope.split()[:3]) else ""
        is_replaced = not is_meant and _has_topic("".join(after).split(), intent, usage)
        if not (is_replaced or _says_the_like(frame[0], intent, usage)):
            return "negated"
    if intent == "agent" or _ends_things(intent, usage):
        return ""
    if (found := _NEEDLESS.search(text)) and _has_topic(found[0].split(), intent, usage):
        return "negated"
    for at, word in enumerate(words):
        if _calls_off(words, at) and not _has_the_like(word, intent, usage):
            is_about = word in _CANCELS or _has_topic(words[at + 1 :], intent, usage)
            is_first = not _has_topic(words[:at], intent, usage)
            if word.endswith("ed") or is_anaphoric or (is_about and is_first):
                return "cancelled"
    return ""


def _has_the_like(verb: str, intent: str, usage: Usage) -> bool:
    """An intent whose examples remove things also deletes them, and takes them off."""
    alike = _REMOVES if verb in _REMOVES or verb in _WITH_OFF else (verb,)
    return any(usage.says(intent, word) for word in alike)


def _calls_off(words: Words, at: int) -> bool:
    if at and has_negative(words[at - 1 : at]) and words[at - 1] not in ("no", "nope"):
        return False
    word, following = words[at], words[at + 1] if words[at + 1 :] else ""
    if word in ("cancelled", "canceled", "stopped", "discontinued"):
        is_told = {"was", "were", "got", "been", "is", "has", "they", "you"} & set(words[:at])
        return not is_told and bool({"want", "need", "like"} & set(words[:at]))
    if word in _STOPS:
        return not (at and words[at - 1] in _NO_VERB_AFTER) and following not in _NO_OBJECT
    if word in ("take", "turn", "switch") and "off" in words[at + 1 : at + 5]:
        return following != "off" or word != "take"
    return word in _CANCELS or (word in ("call", "hold") and following == "off")


def _has_topic(words: Sequence[str], intent: str, usage: Usage) -> bool:
    return any(usage.is_topic(intent, word) for word in words)


def _ends_things(intent: str, usage: Usage) -> bool:
    """Whether the intent is itself to cancel or stop something."""
    return is_request(intent) and (
        not _ENDING_NAMES.isdisjoint(intent.split("_"))
        or any(usage.says(intent, word) for word in _ENDS)
    )


def _says_the_like(frame: str, intent: str, usage: Usage) -> bool:
    last = frame.split()[-1]
    if last == "not":
        return usage.opens(intent, "don't")
    pairs = [(negator, last) for negator in ("don't", "not", "longer", "no", "doesn't")]
    return any(usage.says(intent, *pair) for pair in pairs)


def _uncontracted(words: Sequence[str]) -> str:
    return " ".join(map(_in_full, words))


@functools.lru_cache(4096)
def _in_full(word: str) -> str:
    found = _CONTRACTED.fullmatch(word)
    return f"{found[1]} not" if found else _WHOLE_FORMS.get(word, word)

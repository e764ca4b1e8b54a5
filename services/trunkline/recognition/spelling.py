"""Lets a name's saying and its spelling correct each other.

The search hears the two apart: the nearest listed name, and then any letters. Here the likely
spellings near what it heard are each said and spelled against the audio, and weighed as names.
"""

import difflib
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from trunkline.language.grammar.builtin.codes import NATO_LETTERS
from trunkline.language.grammar.builtin.names import NOT_NAMES
from trunkline.language.lexicon.misheard_letters import listed_near, one_slip_from
from trunkline.language.lexicon.names import name_model, shares
from trunkline.recognition.config import Config
from trunkline.runtime.rpc.proto.common_pb2 import Path
from trunkline.runtime.rpc.proto.lm_pb2 import DecodeResponse
from trunkline_client._proto.result_pb2 import Hypothesis, Result

Align = Callable[[Sequence[str]], Sequence[Path]]
_LISTED_TRIED, _SLIPS_TRIED, _ROUNDS = 30, 16, 3
_KEPT, _MOST_RUNS, _FEW_LETTERS, _LONGEST = 8, 3, 5, 30
_ACOUSTIC_WEIGHT, _SAID_WEIGHT, _PRIOR_WEIGHT = 0.5, 0.55, 0.75
_MOST_FORGIVEN_NATS = 7.0
_LETTER_NATS = 2.4
"""Letters that run together are mostly heard as too few."""
_URI = re.compile(rb"builtin:(?:\w+/)?(name|email)\b", re.IGNORECASE)
_SMALL_BYTES = 2**16
_LINKS = re.compile(r"(?:as in|like in|for|like|as) \S+")
_BEFORE_LETTERS = frozenset(("that's", "it's", "that", "is", "spelled", "spelt", "capital"))
_NOT_SAID = NOT_NAMES | {"mister", "miss", "mrs", "doctor", "first", "last", "family", "full"}
_Words = tuple[str, ...]


class _Letter(NamedTuple):
    letter: str
    words: _Words
    """Such as "b as in boy". Empty for the second of a double."""


class _Spelled(NamedTuple):
    """A sentence, cut around one run of letters."""

    before: _Words
    said: _Words
    link: _Words
    run: Sequence[_Letter]
    after: _Words

    @property
    def letters(self) -> str:
        return "".join(each.letter for each in self.run)


class _Guess(NamedTuple):
    words: _Words
    names: _Words
    """What it takes the names to be."""
    said_at: range
    """The places of the words whose sound is guessed from their letters."""


def respelled(
    decoded: DecodeResponse, result: Result, config: Config, align: Align
) -> DecodeResponse | None:
    """None unless the best of `result`, which is made from `decoded`, spells a name."""
    if not result.alternatives or not (kinds := _kinds(result.alternatives[0], config)):
        return None
    better = DecodeResponse()
    better.CopyFrom(decoded)
    own = better.free_paths if result.alternatives[0].grammar_index < 0 else better.paths
    if not (own and (found := _reconciled(own, align, needs_saying="name" not in kinds))):
        return None
    for paths in (better.paths, better.free_paths):
        kept = [path for path in paths if not any(_runs(_words(path)))] + found * (paths is own)
        del paths[:]
        paths.extend(sorted(kept, key=lambda path: -path.score))
    return better


def _kinds(best: Hypothesis, config: Config) -> set[str]:
    """Which of "name" and "email" its grammar or its slots have."""
    if best.grammar_index >= 0:
        active = config.grammars[best.grammar_index]
        sources = [each.source for each in (active.grammar, *active.slots.values())]
        uris = [s.builtin.encode() + s.content for s in sources if len(s.content) < _SMALL_BYTES]
    else:
        slots = config.application.slots if config.application else {}
        # Not every confidence is a slot's: "not" has one too.
        said = [slots[name] for name in best.slot_confidences if name in slots]
        uris = [uri.encode() for slot in said for uri in slot.types]
    return {kind.decode().lower() for uri in uris for kind in _URI.findall(uri)}


def _reconciled(paths: Sequence[Path], align: Align, needs_saying: bool) -> list[Path]:
    """Paths in place of those that spell a name, best first. Empty if the best spells none.

    With `needs_saying`, a few letters that repeat no word are left alone, as they may be initials.
    """
    found: list[Path] = []
    best = paths[0]
    for number in range(0 if any(word.is_filler for word in best.words) else _MOST_RUNS):
        runs = list(_runs(_words(best)))
        if number >= len(runs):
            break
        heard = runs[number]
        if needs_saying and _likeness(heard.letters, "".join(heard.said[-1:])) < 0.5:
            if len(heard.run) < _FEW_LETTERS:
                continue
            heard = heard._replace(before=heard.before + heard.said, said=())
        rivals = [run for path in paths for run in list(_runs(_words(path)))[number:][:1]]
        if scored := _weighed_spellings(heard, rivals, align, needs_saying):
            rivalry = [(each.score - best.score, each) for each in found[1:]]
            best, found = scored[0], scored
            for behind, each in rivalry:
                each.score = best.score + behind
                found.append(each)
    shift = paths[0].score - best.score
    for path in found:
        path.score += shift
    return sorted(found, key=lambda path: -path.score)[:_KEPT]


def _words(path: Path) -> _Words:
    return tuple(word.text.lower().rstrip(".") for word in path.words)


def _runs(words: _Words) -> Iterator[_Spelled]:
    at = floor = 0
    while at < len(words):
        run, end = _run_at(words, at)
        if 2 <= len(run) <= _LONGEST and "with" not in words[max(at - 2, 0) : at]:
            link = start = at
            while link > floor and words[link - 1] in _BEFORE_LETTERS:
                link = start = link - 1
            while start > floor and _may_be_a_name(words[start - 1]):
                start -= 1
            again = _repeated_from("".join(each.letter for each in run))
            before = words[link:at] + tuple(word for each in run[:again] for word in each.words)
            yield _Spelled(words[:start], words[start:link], before, run[again:], words[end:])
            floor = end
        at = max(end, at + 1)


def _repeated_from(letters: str) -> int:
    """Where the second try begins, if the name is spelled twice. Otherwise 0."""
    cuts = range(_FEW_LETTERS, len(letters) - _FEW_LETTERS + 1)
    odds = {cut: _likeness(letters[:cut], letters[cut:]) for cut in cuts}
    return max((cut for cut in cuts if odds[cut] > 0.75), key=odds.__getitem__, default=0)


def _may_be_a_name(word: str) -> bool:
    return word not in _NOT_SAID and (word in shares("family") or word in shares("given"))


def _run_at(words: _Words, at: int) -> tuple[list[_Letter], int]:
    """The letters from there on, and where they end."""
    run: list[_Letter] = []
    while at < len(words):
        word, following = words[at], "".join(words[at + 1 : at + 2])
        if word == "double" and len(following) == 1:
            run += [_Letter(following, (word, following)), _Letter(following, ())]
        elif len(word) == 1:
            example = _LINKS.match(" ".join(words[at + 1 : at + 4]))
            run.append(_Letter(word, (word, *(example[0].split() if example else ()))))
        # In "Victor, V I C", the first word is no letter.
        elif word in NATO_LETTERS and (run or NATO_LETTERS.get(following, following) != word[0]):
            run.append(_Letter(NATO_LETTERS[word], (word,)))
        else:
            break
        at += len(run[-1].words or run[-2].words)
    return run, at


def _weighed_spellings(
    heard: _Spelled, rivals: Sequence[_Spelled], align: Align, keeps_words: bool
) -> list[Path]:
    """Each round after the first tries what is near the best so far."""
    scored: dict[_Guess, Path] = {}
    first, cut = _first_of_two(heard)
    said = [rival.said[-1].replace("'", "") for rival in (heard, *rivals) if rival.said]
    best, searched = heard.letters[cut:], set[str]()
    spellings = [best, *(rival.letters[cut:] for rival in rivals), *said]
    # Or the search took the first letters for a name, or the end of the name for letters.
    spellings += [word[:1] + best for word in said[:2]] + [best[n:] for n in (2, 3)]
    spellings += listed_near(best, "".join(said[:1]), _LISTED_TRIED)
    while best not in searched and len(searched) < _ROUNDS:
        searched.add(best)
        guesses = [
            guess
            for letters in dict.fromkeys([*spellings, *one_slip_from(best, _SLIPS_TRIED)])
            for guess in _guesses(heard, first, letters, not (keeps_words or first))
            if guess not in scored and len(letters) > 1
        ]
        scored |= _heard_as(guesses, align)
        if not scored:
            break
        best = max(scored, key=lambda guess: scored[guess].score).names[-1]
    # A name before it that was only said keeps its rivals.
    others = {rival.said[:-1] for rival in rivals if len(rival.said) > 1} - {heard.said[:-1]}
    for before in sorted(others) if len(heard.said) > 1 and not (first or keeps_words) else ():
        scored |= _heard_as(
            [*_guesses(heard._replace(said=(*before, best)), "", best, False)], align
        )
    for guess, path in scored.items():
        # A few letters fit many words by chance, and an address has more in it than a name.
        path.is_respelled = len(guess.names[-1]) + len(guess.said_at) > 3 and not keeps_words
    return sorted(scored.values(), key=lambda path: -path.score)


def _heard_as(guesses: Sequence[_Guess], align: Align) -> dict[_Guess, Path]:
    paths = align([" ".join(map(_as_written, guess.words)) for guess in guesses])
    pairs = zip(guesses, paths, strict=True)
    return {g: _weighed(g, path) for g, path in pairs if len(path.words) == len(g.words)}


def _first_of_two(heard: _Spelled) -> tuple[str, int]:
    """If two names were said and then both spelled: the first, and how many letters it has."""
    letters, said = heard.letters, heard.said
    if len(said) != 2 or _likeness(letters, "".join(said)) <= _likeness(letters, said[1]):
        return "", 0
    cut = max(
        range(1, len(letters)),
        key=lambda cut: _likeness(letters[:cut], said[0]) + _likeness(letters[cut:], said[1]),
    )
    if said[0] not in shares("given") or _likeness(letters[:cut], said[0]) < 0.7:
        return "", 0
    return (letters[:cut] if letters[:cut] in shares("given") else said[0]), cut


def _guesses(heard: _Spelled, first: str, letters: str, may_recut: bool) -> Iterator[_Guess]:
    """The search may also have heard one name as two, or as none."""
    word = next((w for w in (letters, f"o'{letters[1:]}") if w in shares("family")), letters)
    word = word if word.replace("'", "") == letters else letters
    others = (first,) if first else heard.said[:-1]
    sayings = [(*others, word) if heard.said else ()]
    if len(heard.said) > 1 and may_recut:
        sayings.append((word,))
    elif may_recut and heard.said and len(letters) > len(heard.run):
        sayings.append(())
    elif may_recut and not (heard.said or heard.link) and len(letters) < len(heard.run):
        sayings.append((word,))
    for said in sayings:
        for spelling in _spellings(heard.run, first + letters):
            place = len(heard.before) + len(said)
            words = (*heard.before, *said, *heard.link, *spelling, *heard.after)
            yield _Guess(words, (*said[:-1], letters), range(place - bool(said), place))


def _spellings(run: Sequence[_Letter], letters: str) -> set[_Words]:
    """The words for the letters, as far as possible those that were heard."""
    heard = "".join(each.letter for each in run)
    parts: list[_Words] = [(letter,) for letter in letters]
    for old, new, size in difflib.SequenceMatcher(None, heard, letters).get_matching_blocks():
        for step in range(size):
            words = run[old + step].words
            is_cut = step == size - 1 if words[:1] == ("double",) else not (words or step)
            parts[new + step] = parts[new + step] if is_cut else words
    ways = {tuple(word for part in parts for word in part)}
    if "w" in heard:  # As "double L" may be heard.
        ways.add(tuple(re.sub(r"(\w) \1", r"double \1", " ".join(letters)).split()))
    return ways


def _likeness(one: str, other: str) -> float:
    return difflib.SequenceMatcher(None, one, other).ratio()


def _as_written(word: str) -> str:
    return word.upper() if len(word) == 1 else word


def _weighed(guess: _Guess, path: Path) -> Path:
    """People say their names in ways that no rule foresees, so a misfit there counts for less."""
    for word, text in zip(path.words, guess.words, strict=True):
        word.text = _as_written(text)
    for at in guess.said_at:
        forgiven = min((1 - _SAID_WEIGHT) * path.words[at].shortfall, _MOST_FORGIVEN_NATS)
        path.words[at].shortfall -= forgiven
        path.acoustic_score += forgiven
    path.language_score = sum(map(name_model().log_prob, guess.names))
    path.score = _ACOUSTIC_WEIGHT * path.acoustic_score + _PRIOR_WEIGHT * path.language_score
    path.score += _LETTER_NATS * (len(guess.names[-1]) + len(guess.names))
    return path

"""Alternatives that a telephone line makes hard to tell apart."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from trunkline.language import network as nets
from trunkline.language.grammar.compiled import CompiledGrammar
from trunkline.language.lexicon.dictionary import Phones

# Each group differs mostly in what the band from 300 to 3400 Hz leaves out, or in voicing.
_GROUPS = "F S TH, V Z DH, B D G, P T K, M N NG, CH JH, SH ZH, IH AH, AA AO, EH AE"
_NEIGHBOUR = {phone: group.split()[0] for group in _GROUPS.split(",") for phone in group.split()}
_MAX_PHRASE_WORDS = 12


class Likeness(NamedTuple):
    first: str
    second: str
    is_identical: bool


class _Phrase(NamedTuple):
    words: tuple[str, ...]
    tags: tuple[str, ...]


def sound_alikes(
    grammar: CompiledGrammar, sounds: Mapping[str, Sequence[Phones]]
) -> list[Likeness]:
    """Pairs of phrases that stand in the same place, and whose tags do not make them synonyms."""
    found: dict[Likeness, None] = {}
    for phrases in _alternatives(grammar):
        heard: dict[Phones, list[tuple[_Phrase, Phones]]] = defaultdict(list)
        for phrase in phrases:
            variants = [sounds.get(word) or [()] for word in phrase.words]
            ways = variants[0] if len(variants) == 1 else [sum((v[0] for v in variants), ())]
            for phones in filter(None, ways):
                heard[tuple(_NEIGHBOUR.get(p, p) for p in phones)].append((phrase, phones))
        for group in heard.values():
            for index, (phrase, phones) in enumerate(group):
                for other, other_phones in group[max(index - 4, 0) : index]:
                    if other != phrase and not (phrase.tags and phrase.tags == other.tags):
                        texts = " ".join(other.words), " ".join(phrase.words)
                        found[Likeness(*texts, phones == other_phones)] = None
    identical = {pair[:2] for pair in found if pair.is_identical}
    kept = (pair for pair in found if pair.is_identical or pair[:2] not in identical)
    return sorted(kept, key=lambda pair: not pair.is_identical)


def _alternatives(grammar: CompiledGrammar) -> Iterator[list[_Phrase]]:
    """The runs of words and tags that part at one state and meet again at another."""
    network = grammar.network
    kinds, labels, targets = network.kind.tolist(), network.label.tolist(), network.target.tolist()
    first = network.first_arc.tolist()
    entries, by_word = [0] * network.state_count, [False] * network.state_count
    for kind, target in zip(kinds, targets, strict=True):
        entries[target] += 1
        by_word[target] = kind in (nets.WORD, nets.TAG)
    inside = [count == 1 and is_word for count, is_word in zip(entries, by_word, strict=True)]
    for start in (state for state in range(network.state_count) if not inside[state]):
        ending: dict[int, list[_Phrase]] = defaultdict(list)
        stack = [(start, _Phrase((), ()))]
        while stack:
            state, phrase = stack.pop()
            if phrase.words and not inside[state]:
                ending[state].append(phrase)
            elif len(phrase.words) + len(phrase.tags) < _MAX_PHRASE_WORDS and (
                inside[state] or phrase == ((), ())
            ):
                for arc in reversed(range(first[state], first[state + 1])):
                    if kinds[arc] == nets.WORD:
                        stack.append(
                            (
                                targets[arc],
                                phrase._replace(words=(*phrase.words, network.words[labels[arc]])),
                            )
                        )
                    elif kinds[arc] == nets.TAG:
                        tag = "".join(grammar.tags[labels[arc]].text.split()).rstrip(";")
                        stack.append((targets[arc], phrase._replace(tags=(*phrase.tags, tag))))
        yield from (phrases for phrases in ending.values() if len(phrases) > 1)

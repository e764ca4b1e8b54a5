"""What a grammar's author should know before callers meet it."""

from dataclasses import dataclass, field, replace

from trunkline.language import network as nets
from trunkline.language.grammar.builtin.dictation import is_dictation, read_dictation
from trunkline.language.grammar.compiled import SLOT_PREFIX, CompiledGrammar
from trunkline.language.grammar.compiler import Source, compile_grammar
from trunkline.language.grammar.likeness import Likeness, sound_alikes
from trunkline.language.grammar.limits import MAX_ERRORS
from trunkline.language.grammar.sampling import Sampler
from trunkline.language.lexicon import spoken
from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.lexicon.lexicon import UnspeakableTokenError, pronounce
from trunkline.language.tags import same_language
from trunkline.runtime.errors import GrammarError


@dataclass
class Guess:
    word: str
    place: str
    pronunciations: list[str]


@dataclass
class Findings:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    slots: list[str] = field(default_factory=list)
    guessed: list[Guess] = field(default_factory=list)
    sound_alike: list[Likeness] = field(default_factory=list)
    samples: list[str] = field(default_factory=list)


def check_grammar(source: Source, samples: int) -> Findings:
    try:
        if is_dictation(source.builtin):
            read_dictation(source.builtin)
            return Findings()
        grammar = compile_grammar(replace(source, is_alone=False))
    except GrammarError as error:
        return Findings(errors=str(error).split("\n"))
    imports = grammar.network.imports
    findings = Findings(
        warnings=list(grammar.warnings),
        slots=[name.removeprefix(SLOT_PREFIX) for name in imports if name.startswith(SLOT_PREFIX)],
        samples=Sampler(grammar).sentences(samples),
    )
    if not _can_finish(grammar.network):
        findings.errors.append(
            f"{grammar.name}:1: nothing can match it. Add a phrase, or let its recursion end."
        )
    if grammar.language and not same_language(grammar.language, "en"):
        findings.warnings.append(
            f'{grammar.name}:1: its language is "{grammar.language}". It parses text, but the '
            "default acoustic model is English and refuses it."
        )
    else:
        _check_sounds(grammar, findings)
    return findings


def _check_sounds(grammar: CompiledGrammar, findings: Findings) -> None:
    given = grammar.network.pronunciations
    words = []
    for word in (
        word for word in grammar.network.words if word in grammar.places and word not in given
    ):
        try:
            spoken.readings(word, cmu_dictionary())
            words.append(word)
        except spoken.UnspeakableError as cause:
            if len(findings.errors) < MAX_ERRORS:
                error = UnspeakableTokenError(word, str(cause))
                findings.errors.append(f"{grammar.place(word)}: {error}. {error.REMEDY}")
    found = pronounce(words)
    findings.guessed = [
        Guess(word, grammar.place(word), [" ".join(phones) for phones in entry.variants])
        for word, entry in found.items()
        if entry.guessed
    ]
    findings.sound_alike = sound_alikes(
        grammar, {w: e.variants for w, e in found.items()} | dict(given)
    )


def _can_finish(network: nets.Network) -> bool:
    """Whether any path leads through the root. A call is passed once its rule is known to end."""
    kinds, labels, targets = network.kind.tolist(), network.label.tolist(), network.target.tolist()
    first = network.first_arc.tolist()
    pending, reached = [start for start, _ in network.rules], set()
    waiting: dict[int, list[int]] = {}
    while pending:
        if (state := pending.pop()) in reached:
            continue
        reached.add(state)
        pending += waiting.pop(state, [])
        for arc in range(first[state], first[state + 1]):
            if kinds[arc] == nets.CALL and (end := network.rules[labels[arc]][1]) not in reached:
                waiting.setdefault(end, []).append(targets[arc])
            else:
                pending.append(targets[arc])
    return network.rules[0][1] in reached

"""From a grammar's source to its network: follows references, and checks them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from trunkline.language import network as nets
from trunkline.language.grammar import builtin, limits, ngram_network, phrase_list, tags
from trunkline.language.grammar import document as doc
from trunkline.language.grammar.compiled import (
    GARBAGE,
    CompiledGrammar,
    RuleInfo,
    Scope,
    is_builtin,
    is_import,
)
from trunkline.language.grammar.emitter import Emitter
from trunkline.language.grammar.folder import Folder, is_remote, with_base
from trunkline.language.grammar.problems import Problems, suggestion
from trunkline.language.lexicon.dictionary import Phones
from trunkline.runtime.errors import GrammarError, shown


@dataclass(frozen=True)
class Source:
    """One of `content`, `builtin` and `phrases` is given."""

    name: str
    content: bytes = b""
    builtin: str = ""
    phrases: Sequence[phrase_list.Phrase] | None = None
    files: Mapping[str, bytes] = field(default_factory=dict)
    rules: Sequence[str] = ()
    """The rules to listen for, in place of the root."""
    is_spotting: bool = False
    language: str = ""
    """The locale of its built-ins, where the grammar names no region."""
    is_alone: bool = False
    """A built-in is the whole utterance, and is neither spotted nor part of a grammar."""


def compile_grammar(source: Source) -> CompiledGrammar:
    """Raises a `GrammarError` that lists every error found, one a line."""
    if len(source.content) + sum(map(len, source.files.values())) > limits.MAX_BYTES:
        raise GrammarError(
            f"{source.name}: is larger than the limit of {limits.MAX_BYTES // 2**20} MiB, "
            "counting the files it refers to."
        )
    if len(source.files) > limits.MAX_FILES:
        raise GrammarError(f"{source.name}: has more than the limit of {limits.MAX_FILES} files.")
    if ngram_network.is_arpa(source.name, source.content):
        if source.rules or source.is_spotting:
            raise GrammarError(f"{source.name}: an n-gram model has no rules to name or to spot.")
        return ngram_network.compile_arpa(source.name, source.content)
    return _Compiler(source).compile()


class _Compiler:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._problems = Problems()
        self._folder = Folder(source.name, source.files, self._problems)
        self._emitter = Emitter(self._resolve)
        self._scopes: dict[str, Scope] = {}
        self._numbers: dict[tuple[str, str, str], int] = {}
        self._pending: list[tuple[int, doc.Rule, doc.Document]] = []
        self._lexicon: dict[str, list[Phones]] = {}
        self._warnings: list[str] = []

    def compile(self) -> CompiledGrammar:
        emitter, documents = self._emitter, self._main_documents()
        top = emitter.new_rule(None)
        roots = [self._number(d, rule, rule.name) for d in documents for rule in self._roots(d)]
        while self._pending:
            number, rule, document = self._pending.pop()
            emitter.fill(number, rule.body, document)
        for document in [] if self._source.builtin else documents:
            self._check_unused_rules(document)
        tags.check_scripts(emitter.scripts)
        self._problems.raise_any()
        self._join_roots(top, roots, documents)
        return CompiledGrammar(
            name=self._source.name,
            network=emitter.builder.build(self._pronunciations()),
            rules=emitter.rules,
            tags=emitter.tags,
            places=emitter.places,
            language=next((d.language for d in documents if d.mode == "voice"), ""),
            is_spotting=self._source.is_spotting,
            is_builtin=bool(self._source.builtin),
            warnings=self._warnings,
        )

    def _main_documents(self) -> list[doc.Document]:
        source = self._source
        if source.builtin:
            try:
                return builtin.documents(
                    builtin.localized(source.builtin, source.language),
                    self._problems,
                    source.is_alone,
                )
            except GrammarError as error:
                raise GrammarError(f"{source.name}: {error}") from None
        if source.phrases is not None:
            return [phrase_list.phrase_document(source.phrases, source.name, self._problems)]
        return [self._folder.read(self._folder.main, source.content)]

    def _roots(self, document: doc.Document) -> list[doc.Rule]:
        """The rules asked for, else the root, else every public rule."""
        self._scope(document)
        rules = document.rules
        for name in self._source.rules:
            if name not in rules:
                hint = suggestion(name, rules) or " Name one of its rules."
                document.error(1, f"there is no rule {shown(name)}.{hint}")
        names = self._source.rules or ([document.root] if document.root else [])
        names = names or [name for name, rule in rules.items() if rule.is_public]
        if not rules:
            document.error(1, "the grammar has no rules. Add one.")
        elif not names:
            document.error(1, "the grammar has no root and no public rule. Declare one of the two.")
        return [rules[name] for name in dict.fromkeys(names) if name in rules]

    def _join_roots(self, top: int, roots: list[int], documents: list[doc.Document]) -> None:
        """A choice of the roots; for spotting, a loop of them and the filler (Facco, 3.3.2)."""
        builder = self._emitter.builder
        start, end = builder.rules[top]
        log_prob = -math.log(len(roots) / len(documents))
        if self._source.is_spotting:
            loop, heard = builder.state(), builder.state()
            builder.arc(start, loop)
            builder.arc(loop, loop, nets.IMPORT, builder.import_label(GARBAGE))
            builder.arc(heard, loop)
            builder.arc(loop, end)
            start, end = loop, heard
        for root in roots:
            builder.arc(start, end, nets.CALL, root, log_prob)

    def _check_unused_rules(self, document: doc.Document) -> None:
        """An error in a rule that the root does not reach is still an error."""

        def check(source: doc.Document, link: doc.Reference) -> None:
            if not is_import(link.uri):
                self._target(source, link)

        scratch = Emitter(check)
        used = {rule for name, rule, _ in self._numbers if name == document.name}
        for rule in document.rules.values():
            if rule.name not in used:
                scratch.fill(scratch.new_rule(None), rule.body, document)
        tags.check_scripts(scratch.scripts)

    def _resolve(self, source: doc.Document, link: doc.Reference) -> tuple[int, int] | None:
        if is_import(link.uri):
            scheme, _, rest = link.uri.partition(":")
            name = f"{scheme.lower()}:{rest}"
            if is_builtin(name):
                try:
                    name = builtin.for_mode(name, source.mode)
                    name = builtin.localized(name, source.language, self._source.language)
                except GrammarError as error:
                    source.error(link.line, str(error))
            self._emitter.places.setdefault(name, (source.name, link.line))
            return nets.IMPORT, self._emitter.builder.import_label(name)
        found = self._target(source, link)
        if found is None:
            return None
        document, rule = found
        uri = with_base(source, link.uri) + (f"#{link.rule}" if link.rule else "")
        label = f"<{uri}>" if link.uri and source.format != "jsgf" else rule.name
        return nets.CALL, self._number(document, rule, label)

    def _target(
        self, source: doc.Document, link: doc.Reference
    ) -> tuple[doc.Document, doc.Rule] | None:
        if source.format == "jsgf":
            link = self._with_imports(source, link)
        document = self._folder.follow(source, link) if link.uri else source
        if document is None:
            return None
        name = link.rule or document.root
        where = f" in {shown(link.uri)}" if link.uri else ""
        if not name:
            source.error(
                link.line, f'{shown(link.uri)} has no root rule. Add "#rule" to the reference.'
            )
        elif name not in document.rules:
            prefix = "#" if source.format == "xml" else ""
            hint = suggestion(name, document.rules, prefix) or " Define it, or correct the name."
            source.error(link.line, f"rule {shown(prefix + name)} is not defined{where}.{hint}")
        elif document is not source and link.rule and not document.rules[name].is_public:
            source.error(link.line, f"rule {shown(name)}{where} is private. Make it public.")
        else:
            return document, document.rules[name]
        return None

    def _with_imports(self, source: doc.Document, link: doc.Reference) -> doc.Reference:
        """A JSGF name may leave out the package, or the whole grammar, that an import gives."""
        if not link.uri and link.rule in source.rules:
            return link
        grammars = set()
        for given in source.imports:
            named = link.uri in ("", given.uri, given.uri.rpartition(".")[2])
            if named and given.rule in ("*", link.rule):
                document = self._folder.follow(source, given)
                rule = document.rules.get(link.rule) if document else None
                if given.rule != "*" or (rule and rule.is_public):
                    grammars.add(given.uri)
        if len(grammars) > 1:
            first, second = sorted(grammars)[:2]
            source.error(
                link.line,
                f"<{link.rule}> is in both {first} and {second}. Write <{first}.{link.rule}>.",
            )
        return doc.Reference(min(grammars, default=link.uri), link.rule, link.line)

    def _number(self, document: doc.Document, rule: doc.Rule, label: str) -> int:
        key = document.name, rule.name, label
        if key not in self._numbers:
            if (
                len(self._numbers) == limits.MAX_RULES
                or self._emitter.builder.arc_count > limits.MAX_ARCS
            ):
                raise GrammarError(
                    f"{self._source.name}: is past the limit of {limits.MAX_RULES:,} rules or "
                    f"{limits.MAX_ARCS:,} arcs. Split it."
                )
            number = self._emitter.new_rule(RuleInfo(rule.name, label, self._scope(document)))
            self._numbers[key] = number
            self._pending.append((number, rule, document))
        return self._numbers[key]

    def _scope(self, document: doc.Document) -> Scope:
        """Also does what each file needs once: its header's checks, and its lexicons."""
        if document.name not in self._scopes:
            self._scopes[document.name] = tags.scope_of(document)
            if document.root and document.root not in document.rules:
                hint = (
                    suggestion(document.root, document.rules) or " Define it, or correct the name."
                )
                document.error(
                    document.root_line,
                    f"the root rule {shown(document.root)} is not defined.{hint}",
                )
            for link in document.lexicons:
                if is_remote(with_base(document, link.uri)):
                    self._warnings.append(
                        f"{document.name}:{link.line}: the lexicon {shown(link.uri)} is remote, "
                        f"and is not used. Put the file in the grammar's folder."
                    )
                else:
                    self._lexicon = self._folder.lexicon(document, link) | self._lexicon
        return self._scopes[document.name]

    def _pronunciations(self) -> dict[str, list[Phones]]:
        places = self._emitter.places
        found: dict[str, list[Phones]] = {
            word: [("EY",)] for word in "aA" if word in places and self._emitter.only_a_letter(word)
        }
        if self._lexicon:
            found |= {
                w: self._lexicon[w.casefold()] for w in places if w.casefold() in self._lexicon
            }
        return found

"""The files that came with a grammar. References resolve here, and never on a disk or network."""

import codecs
import posixpath
import re
from collections.abc import Mapping
from urllib.parse import unquote

from trunkline.language.grammar import document as doc
from trunkline.language.grammar import limits, phrase_list
from trunkline.language.grammar.abnf import read_abnf
from trunkline.language.grammar.jsgf import read_jsgf
from trunkline.language.grammar.pls import read_pls
from trunkline.language.grammar.problems import Problems, suggestion
from trunkline.language.grammar.srgs_xml import read_srgs_xml
from trunkline.language.lexicon.dictionary import Phones
from trunkline.runtime.errors import GrammarError, InputError, shown
from trunkline.runtime.files.textfile import decode_text

GRAMMAR_SUFFIXES = (".grxml", ".gram", ".srgs", ".abnf", ".jsgf", ".xml", ".arpa")
_DECLARED_ENCODING = re.compile(
    rb"""\s*(?:<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)|\#(?:ABNF|JSGF)\s+\S+[ \t]+([\w.:-]+))""",
    re.IGNORECASE,
)
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:|//")
_MEDIA_TYPES = {
    "application/srgs+xml": "xml",
    "application/srgs": "abnf",
    "application/x-jsgf": "jsgf",
}
_JSGF_SUFFIXES = (".gram", ".jsgf")


class Folder:
    def __init__(self, main_name: str, files: Mapping[str, bytes], problems: Problems) -> None:
        """`files` are named by their paths from the folder of the main file."""
        self._prefix, self.main = posixpath.split(main_name.replace("\\", "/"))
        self._files = {posixpath.normpath(path): data for path, data in files.items()}
        self._problems = problems
        self._documents: dict[str, doc.Document] = {}
        self._paths: dict[str, str] = {}

    def read(self, path: str, data: bytes) -> doc.Document:
        if path not in self._documents:
            name = posixpath.join(self._prefix, path)
            self._documents[path] = _parse(_decode(data, name), name, self._problems)
            self._paths[name] = path
        return self._documents[path]

    def follow(self, source: doc.Document, link: doc.Reference) -> doc.Document | None:
        """The document that a reference names, or None once the reason is reported."""
        path = (
            self._jsgf_path(source, link) if source.format == "jsgf" else self._path(source, link)
        )
        if path is None:
            return None
        target = self.read(path, self._files.get(path, b""))
        wanted = _MEDIA_TYPES.get(link.media_type.partition(";")[0].strip().lower(), target.format)
        if wanted != target.format:
            source.error(
                link.line, f"{shown(link.uri)} is not {link.media_type}. Correct or drop the type."
            )
        if target.mode != source.mode:
            source.error(
                link.line,
                f"{shown(link.uri)} is a {target.mode} grammar and this is a {source.mode} one. "
                "Give them as two active grammars.",
            )
        return target

    def lexicon(self, source: doc.Document, link: doc.Reference) -> dict[str, list[Phones]]:
        path = self._path(source, link)
        if path is None:
            return {}
        name = posixpath.join(self._prefix, path)
        return read_pls(_decode(self._files.get(path, b""), name), name, self._problems)

    def _path(self, source: doc.Document, link: doc.Reference) -> str | None:
        uri = with_base(source, link.uri)
        if is_remote(uri):
            source.error(
                link.line,
                f"{shown(uri)} is a remote or absolute URI, which is never fetched. Put the file "
                "in the grammar's folder and refer to it by a relative path.",
            )
            return None
        here = posixpath.dirname(self._paths[source.name])
        path = posixpath.normpath(posixpath.join(here, unquote(uri).replace("\\", "/")))
        if path.startswith(("/", "../")) or path == "..":
            source.error(
                link.line, f"{shown(uri)} is outside the grammar's folder. Move the file into it."
            )
        elif path in self._files or path in self._documents:
            return path
        else:
            source.error(
                link.line,
                f"{shown(uri)} is not in the grammar's folder, or was not sent with it."
                + (suggestion(path, self._files) or " Check the name, and add the file."),
            )
        return None

    def _jsgf_path(self, source: doc.Document, link: doc.Reference) -> str | None:
        """`com.acme.names` is `com/acme/names.gram`, `com.acme.names.gram` or `names.gram`."""
        stems = (link.uri.replace(".", "/"), link.uri, link.uri.rpartition(".")[2])
        for folder in (posixpath.dirname(self._paths[source.name]), ""):
            for path in (posixpath.join(folder, s + end) for s in stems for end in _JSGF_SUFFIXES):
                if path in self._files or path in self._documents:
                    return path
        source.error(
            link.line,
            f"the grammar {shown(link.uri)} was not found. Put {stems[2]}.gram in this folder.",
        )
        return None


def with_base(source: doc.Document, uri: str) -> str:
    if not source.base or _SCHEME.match(uri):
        return uri
    return source.base[: source.base.rfind("/") + 1] + uri


def is_remote(uri: str) -> bool:
    return _SCHEME.match(uri) is not None


def _decode(data: bytes, name: str) -> str:
    declaration = _DECLARED_ENCODING.match(data[:300])
    declared = (declaration[1] or declaration[2]).decode() if declaration else None
    if declared and not _is_eight_bit_encoding(declared):
        # Its label outlived the conversion, or, in JSGF, is a language.
        unknown = not declared.lower().startswith("utf") and len(declared.partition("-")[0]) > 2
        declared = declared if unknown else None
    try:
        text = decode_text(data, name, declared)
    except InputError as error:
        # SRGS lets a reader assume Latin-1 for ABNF that names no encoding and is not UTF-8.
        if declared or not data.lstrip().startswith(b"#ABNF"):
            raise GrammarError(str(error)) from None
        text = decode_text(data, name, "latin-1")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise GrammarError(f"{name}:{line}: has a NUL character. Remove it, or give a text file.")
    limits.check_pieces(text, name)
    return text


def _is_eight_bit_encoding(name: str) -> bool:
    try:
        return b"<#>".decode(codecs.lookup(name).name) == "<#>"
    except (LookupError, ValueError):
        return False


def _parse(text: str, name: str, problems: Problems) -> doc.Document:
    start = text.lstrip()[:5].upper()
    is_list = name.lower().endswith(phrase_list.SUFFIXES)
    if start.startswith(("<?XML", "<GRAM", "<!") if is_list else "<"):
        return read_srgs_xml(text, name, problems)
    if start == "#ABNF":
        return read_abnf(text, name, problems)
    if start == "#JSGF":
        return read_jsgf(text, name, problems)
    if is_list:
        return phrase_list.read_phrase_list(text, name, problems)
    cause = "this is no known kind of grammar" if start else "the grammar is empty"
    raise GrammarError(
        f'{name}:1: {cause}. It must start with <grammar>, "#ABNF 1.0;" or "#JSGF V1.0;", or be '
        "a phrase list named .txt, .csv or .tsv."
    )

"""Tags at compile time: which are scripts, and whether those are valid."""

import json
import re
from collections.abc import Mapping

from trunkline.language.grammar import document as doc
from trunkline.language.grammar.compiled import Scope
from trunkline.language.grammar.limits import MAX_TAG_CHARACTERS
from trunkline.language.grammar.sandbox import Sandbox, ScriptError
from trunkline.runtime.errors import shown

_ASSIGNMENT = re.compile(
    r"\s*(?:var\s|function\s+\w+\s*\(|if\s*\(|[\w$.\[\]'\"]+\s*[-+*]?=(?!=)|[\w$]+\.[\w$.]+\()"
)
_PLAINLY_VALID = re.compile(
    r"""\s*out(\.[A-Za-z_]\w*)?\s*=\s*("[^"\\\n]*"|'[^'\\\n]*'|0|[1-9]\d*)\s*;?\s*""", re.ASCII
)
_LONE_WORD = re.compile(r"\s*(?!out\b|debugger\b|return\b)\w+\s*")
_BATCH_CHARACTERS = 50_000
_CHECK = """JSON.stringify(%s.map(text => {
  try { new Function(text); } catch (error) { return String(error); }
}))"""


def is_script(tag: doc.Tag, document: doc.Document) -> bool:
    """Where the file does not say, a tag that assigns or calls something is a script."""
    if len(tag.text) > MAX_TAG_CHARACTERS:
        document.error(
            tag.line, f"the tag is longer than the limit of {MAX_TAG_CHARACTERS:,} characters."
        )
        return False
    tag_format = document.tag_format.lower()
    # A lone word does nothing as a script, so its author meant a value.
    if tag_format.endswith("literals") or _LONE_WORD.fullmatch(tag.text):
        return False
    return "semantics/" in tag_format or _ASSIGNMENT.match(tag.text) is not None


def scope_of(document: doc.Document) -> Scope:
    scripts = [tag for tag in document.global_tags if is_script(tag, document)]
    check_scripts({tag.text: (document, tag.line) for tag in scripts})
    is_sisr = document.tag_format.lower().startswith("semantics/")
    return Scope(document.name, "\n;".join(tag.text for tag in scripts), is_sisr)


def check_scripts(scripts: Mapping[str, tuple[doc.Document, int]]) -> None:
    """Report each script that does not parse, at the place given for it."""
    batches: list[list[str]] = []
    size = _BATCH_CHARACTERS
    for text in scripts:
        if not _PLAINLY_VALID.fullmatch(text):
            if size >= _BATCH_CHARACTERS:
                batches.append([])
                size = 0
            batches[-1].append(text)
            size += len(text)
    for batch in batches:
        try:
            errors = json.loads(str(Sandbox().run(_CHECK % json.dumps(batch))))
        except ScriptError as error:
            errors = [str(error)] + [None] * (len(batch) - 1)
        for text, cause in zip(batch, errors, strict=True):
            if cause:
                document, line = scripts[text]
                document.error(
                    line,
                    f"the tag {shown(text)} is not valid script ({cause[:200]}). Correct it, or "
                    f'for plain values declare the tag format "{doc.LITERAL_TAGS}".',
                )

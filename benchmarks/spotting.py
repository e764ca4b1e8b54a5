"""Drink names spotted in whole orders, with each filler: table 7 of Facco et al.

The recordings have no transcripts, so the garbage text is sentences drawn from the full order
grammar, with the drink left out unless the filler is a class n-gram. It therefore covers the
callers' words better than text from real calls would.
"""

import re
from collections import Counter

from benchmarks import common
from trunkline.evaluation.alignment import align
from trunkline.language.grammar.compiler import Source, compile_grammar
from trunkline.language.grammar.sampling import Sampler
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Spotting

RULE = "coffeeDrink"


FILLERS = ("phone_loop", "tuned_phone_loop", "garbage_lexicon", "garbage_unigrams")
CLASS_FILLERS = ("class_bigrams", "class_trigrams")


def garbage_text(filler: str) -> list[str]:
    content = common.grammar_path("coffee").read_bytes()
    if filler not in CLASS_FILLERS:
        content = re.sub(rf'<ruleref uri="#{RULE}"/>'.encode(), b"", content)
    sentences = Sampler(compile_grammar(Source("orders", content))).sentences(300)
    return [] if "phone_loop" in filler else sentences


def main() -> None:
    client, entries, rows = LocalClient(Services()), common.entries("coffee"), []
    for filler in (*FILLERS, *CLASS_FILLERS):
        spotting = Spotting(filler=filler, garbage=garbage_text(filler))
        grammar = common.grammar("coffee").with_options(rules=[RULE], spotting=spotting)
        errors, wrong = Counter(), 0
        for entry in entries:
            found = [
                p["value"]
                for p in client.recognize(entry.path, grammar, threshold=0).interpretation or []
            ]
            wrong += found != [entry.slots[RULE]]
            for said, heard in align([entry.slots[RULE]], found):
                errors["D" if heard is None else "I" if said is None else "S"] += said != heard
        counts = f"{errors['D']} + {errors['I']} + {errors['S']}"
        rates = (f"{count / len(entries):.1%}" for count in (wrong, errors.total()))
        rows.append([filler.replace("_", " "), *rates, errors.total(), counts])
    common.print_table(
        [
            "Filler",
            "Sentence error",
            "Semantic error",
            "Errors",
            "Deleted + inserted + substituted",
        ],
        rows,
    )


if __name__ == "__main__":
    main()

"""Compound reconstruction: the three methods' accuracy, and the speed of joining and training."""

import collections
import itertools
import random
import time
from collections.abc import Sequence

from benchmarks.common import print_table
from testkit.data import DATA
from trunkline.compound.joining import join_texts
from trunkline.compound.model import METHODS, CompoundModel
from trunkline.compound.storage import load_model, model_files
from trunkline.recognition.compounds import shipped_model
from trunkline.runtime.files.bundle import Bundle
from trunkline.training.compound.corpus import Marked, read_marked
from trunkline.training.compound.evaluation import evaluate, oov_rates
from trunkline.training.compound.recipe import train_compound_model

_HEADER = ["Model", "Method", "Inserted", "Precision", "Recall", "F", "Word error"]


def marked(language: str, part: str) -> list[Marked]:
    return list(read_marked(DATA / f"text/compounds-{language}/{part}.txt"))


def trained(language: str) -> CompoundModel:
    model = train_compound_model(marked(language, "train"), language)
    return load_model(Bundle(language, model_files(model)))


def shipped(language: str) -> CompoundModel:
    return load_model(shipped_model(language))


def with_errors(sentences: Sequence[Marked]) -> list[Marked]:
    """Simulated: 15% of particles become one that starts alike, 3% go, and 2% gain a neighbour."""
    rng, alike = random.Random(0), collections.defaultdict(list)
    tokens = [token for sentence in sentences for token in sentence.tokens]
    for token in sorted(set(tokens)):
        alike[token[:3]].append(token)

    def heard(token: str) -> list[str]:
        other = rng.choice([each for each in alike[token[:3]] if each != token] or tokens)
        return rng.choices([[token], [other], [], [token, rng.choice(tokens)]], [80, 15, 3, 2])[0]

    lines = [[each for token in sentence.tokens for each in heard(token)] for sentence in sentences]
    return [Marked(line, [False] * len(line)) for line in lines]


def rows(
    name: str, model: CompoundModel, dev: Sequence[Marked], heard: Sequence[Marked] | None = None
) -> list[list[str]]:
    return [
        [
            *(name, s.method, f"{s.inserted:,}"),
            *(f"{figure:.3f}" for figure in (s.precision, s.recall, s.f_measure)),
            f"{s.word_error_rate:.1%}" + (f" ({s.oracle_word_error_rate:.1%})" if heard else ""),
        ]
        for s in (evaluate(model, method, dev, heard) for method in METHODS)
    ]


def speed(model: CompoundModel, sentences: Sequence[Marked]) -> None:
    tokens = [token for sentence in sentences for token in sentence.tokens]
    inputs = {f"One line of {n:,}": [" ".join(tokens[:n])] for n in (10_000, 100_000)}
    inputs["2,000 sentences"] = [" ".join(sentence.tokens) for sentence in sentences[:2000]]
    table = [[name] for name in inputs]
    # The first unknown word makes the model list its letter triples.
    join_texts(model, ["an unknown word"])
    for (row, texts), method in itertools.product(
        zip(table, inputs.values(), strict=True), METHODS
    ):
        started = time.process_time()
        join_texts(model, texts, method)
        rate = sum(len(text.split()) for text in texts) / (time.process_time() - started)
        row.append(f"{round(rate, -3):,.0f}")
    print_table(["Particles a CPU second", *METHODS], table)


def main() -> None:
    started = time.process_time()
    estonian = trained("et")
    print(f"Training on compounds-et: {time.process_time() - started:.0f} CPU s")
    training, dev = marked("et", "train"), marked("et", "dev")
    table = rows("Estonian treebank", estonian, dev) + rows("Shipped `et`", shipped("et"), dev)
    print_table(_HEADER, table + rows("Shipped `fi`", shipped("fi"), marked("fi", "dev")))
    print_table(_HEADER, rows("Estonian treebank", estonian, dev, with_errors(dev)))
    speed(estonian, training)
    sizes, rates = oov_rates(training, dev)
    table = [[f"OOV {kind}", *(f"{rate:.1%}" for rate in row)] for kind, row in rates.items()]
    print_table(["Vocabulary", *(f"{size:,}" for size in sizes)], table)


if __name__ == "__main__":
    main()

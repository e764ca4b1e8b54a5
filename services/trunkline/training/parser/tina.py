"""An application's TINA grammar, induced from its labelled sentences.

Hirschman et al. train on the parses of a grammar written by hand. Here a sentence's tree is its
intent, over its words and slots; a slot is over a lexical class if one of its lists has the words.
"""

from collections.abc import Mapping, Sequence, Set

from trunkline.application.definition import Application, is_list
from trunkline.application.slot_types import slot_type
from trunkline.language.understanding.sentences import DENIED, Sentence
from trunkline.language.understanding.slot_types import ListType
from trunkline.language.understanding.tina import Tree, train_tina

_ROOT = "sentence"


def tina_files(application: Application, sentences: Sequence[Sentence]) -> dict[str, bytes]:
    lists = {n: [t for t in slot.types if is_list(t)] for n, slot in application.slots.items()}
    classes = {
        path: {" ".join(phrase.words) for phrase in kind.phrases}
        for path in sorted({path for each in lists.values() for path in each})
        if isinstance(kind := slot_type(application, path), ListType)
    }
    said = [sentence for sentence in sentences if sentence.words]
    trees = (_tree(sentence, lists, classes) for sentence in said)
    return train_tina(trees, classes, (sentence.state for sentence in said), is_robust=True).files()


def _tree(
    sentence: Sentence, lists: Mapping[str, Sequence[str]], classes: Mapping[str, Set[str]]
) -> Tree:
    children: list[Tree | str] = []
    done = 0
    for label, start, end in sentence.spans:
        words = sentence.words[start:end]
        holders = (
            n for n in lists.get(label.removeprefix(DENIED), ()) if " ".join(words) in classes[n]
        )
        member = [Tree(name, words) for name in holders][:1]
        children += [*sentence.words[done:start], Tree(f"slot:{label}", member or words)]
        done = end
    return Tree(_ROOT, [Tree(f"intent:{sentence.intent}", [*children, *sentence.words[done:]])])

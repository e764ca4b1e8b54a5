"""How dictation is compared with a transcript."""

from collections.abc import Sequence

from trunkline.evaluation.alignment import align
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.lexicon.spoken import mark_letters
from trunkline.language.understanding.word_classes import HESITATIONS


def compared_words(text: str) -> list[str]:
    """As spoken, with no case, marks or hesitations. A run of letters is one word, as "CMU" is."""
    words: list[str] = []
    is_spelling = False
    for word in spoken_words(" ".join(mark_letters(text.split()))):
        if word not in HESITATIONS:
            is_letter = len(word) == 2 and word.endswith(".")
            earlier = words.pop() if is_letter and is_spelling else ""
            words.append(earlier + word.replace(".", ""))
            is_spelling = is_letter
    return words


def right_words(written: Sequence[str], said: Sequence[str]) -> list[bool]:
    """A written word is right if all its spoken words are."""
    spoken = [(at, word) for at, text in enumerate(written) for word in compared_words(text)]
    pairs = [pair for pair in align(said, [word for _, word in spoken]) if pair[1] is not None]
    wrong = {at for (at, _), (wanted, heard) in zip(spoken, pairs, strict=True) if wanted != heard}
    return [at not in wrong for at in range(len(written))]

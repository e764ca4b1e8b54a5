"""What `trunkline app train` tells of how well the intents were learned."""

from collections.abc import Iterator

from trunkline.training.parser.validation import Validation


def validation_lines(validation: Validation) -> Iterator[str]:
    tried, right = len(validation.trials), validation.right
    if tried:
        yield f"Cross-validated accuracy: {right / tried:.1%} ({right:,} of {tried:,} examples)"
    if confusions := validation.confusions:
        yield "Confused intents:"
        for intent, taken_for, times, example in confusions:
            often = "once" if times == 1 else f"{times} times"
            yield f'    {intent} was taken for {taken_for} {often}, as in "{example}"'
    if weaknesses := validation.weaknesses:
        yield "Intents that need more examples:"
        for intent, examples, tried, right in weaknesses:
            score = f", and {right} of {tried} were understood when held out" if tried else ""
            yield f"    {intent} has {examples}{score}"

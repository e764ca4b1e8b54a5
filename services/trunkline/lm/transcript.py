"""A decoder's written text as a network of the ways in which it could have been said."""

import re

from trunkline.language.lexicon import spoken
from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.network import Network, NetworkBuilder

_NUMBER = r"\d|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|teen|ty|clock"
_HALF_OF_DAY = re.compile(rf"(?:(?<=\b)(?=p)|({_NUMBER}),? ?)([ap])\.? ?m\b\.*", re.IGNORECASE)
OTHER_READING_LOG_PROB = -0.01
"""Only so that a tie goes to the usual reading."""


def transcript_network(text: str) -> Network | None:
    """None if it has no words."""
    text = _HALF_OF_DAY.sub(lambda m: f"{m[1] or ''} {m[2].lower()}.m. ", text)
    tokens = spoken.mark_letters(text.replace("...", " ").split())
    choices = [ways for token in tokens if (ways := token_readings(token))]
    if not choices:
        return None
    builder = NetworkBuilder()
    state, end = builder.rules[builder.rule()]
    for ways in choices:
        after = end if ways is choices[-1] else builder.state()
        for number, words in enumerate(ways):
            states = [state, *(builder.state() for _ in words[1:]), after]
            for place, word in enumerate(words):
                log_prob = OTHER_READING_LOG_PROB if number and not place else 0.0
                builder.word(states[place], states[place + 1], word, log_prob)
        state = after
    return builder.build()


def token_readings(token: str) -> list[tuple[str, ...]]:
    ways = [tuple(spoken_words(token))]
    if re.search(r"[0-9]", token) and token.isascii():
        ways += spoken.readings(token, cmu_dictionary())
    return [way for way in dict.fromkeys(ways) if way]

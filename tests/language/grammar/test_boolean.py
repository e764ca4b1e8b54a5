import itertools

import pytest


def phrases(text):
    return [phrase.strip() for phrase in text.split(";")]


AGREEMENTS = phrases(
    """yes sir; yes ma'am; Yes, that sounds good.; yeah that'd be great; yep that's the one;
    sure go ahead; yes please go ahead; that's correct thank you; okay that works for me; mm hmm;
    yes yes yes; that's right yes; uh yes I do; yes thank you very much; sounds great; Y;
    absolutely, let's do it; yes that's all correct; oh yeah; yes it does; thats right"""
)
REFUSALS = phrases(
    """no sir; no ma'am; no thank you; no I'm good; no thanks that's all; nope that's not it;
    no no no no; not right now; I'd rather not; sorry no; actually no; yeah no; okay no;
    yeah that's wrong; yes that's not right; that's not what I said; no that doesn't work for me;
    I'm afraid not; not yet; please don't; N"""
)
NO_ANSWERS = phrases(
    """hello; now; thank you; sir; please; right now; I think so; yes I think; I guess; maybe;
    probably; I don't know; I'm not sure; yes but; yes cancel it; okay that's too expensive;
    okay I'll think about it; yes if it's free; no yes; no that's right; no problem; make it right;
    let's say yes; I think it's right; I'm good; okay wait; sure why; yes not"""
)


@pytest.mark.parametrize(
    ("texts", "expected"), [(AGREEMENTS, True), (REFUSALS, False), (NO_ANSWERS, ...)]
)
def test_wordings(meaning, texts, expected):
    assert {text: meaning(text, "builtin:boolean") for text in texts} == dict.fromkeys(
        texts, expected
    )


def test_an_agreement_beside_a_refusal_is_never_true(meaning):
    for pair in itertools.product(AGREEMENTS[::3], REFUSALS[::2]):
        for text in (" ".join(pair), " ".join(reversed(pair))):
            assert meaning(text, "builtin:boolean") is not True, text

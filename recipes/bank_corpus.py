"""Makes example files for `bank` from public data: `python -m recipes.bank_corpus DATA OUT`.

Intents are mapped from each set's own labels. Slots are marked automatically, by the lists.
Only training splits are read, but for DSTC11, which has no other than its test set.
"""

import argparse
import gzip
import json
import random
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from trunkline.application.catalog import Catalog
from trunkline.application.slot_types import slot_type
from trunkline.language.lexicon.dictionary import cmu_dictionary
from trunkline.language.lexicon.normalize import spoken_words
from trunkline.language.understanding.sentences import OTHER

CLINC_TASKS = {
    "balance": "balance",
    "transactions": "transactions",
    "order_status": "order_status",
    "replacement_card_duration": "order_status",
    "pin_change": "pin_change",
    "report_lost_card": "stop_card",
    "report_fraud": "fraud",
}
CLINC_COMMANDS = {
    "yes": "yes",
    "no": "no",
    "repeat": "repeat",
    "goodbye": "goodbye",
    "thank_you": "goodbye",
    "cancel": "restart",
    "maybe": "help",
    "what_can_i_ask_you": "help",
}
# None leaves out a label whose sentences fall on both sides of the line.
_BANKING77 = {
    "change_pin": "pin_change",
    "pin_blocked": "forgot_pin",
    "lost_or_stolen_card": "stop_card",
    "compromised_card": "fraud",
    "card_payment_not_recognised": "fraud",
    "cash_withdrawal_not_recognised": "fraud",
    "direct_debit_payment_not_recognised": "fraud",
    "card_arrival": "order_status",
    "card_delivery_estimate": "order_status",
    "passcode_forgotten": None,
    "get_physical_card": None,
    "lost_or_stolen_phone": None,
}
_DSTC11 = {
    "CheckAccountBalance": "balance",
    "CheckCreditCardBalance": "balance",
    "CheckTransactionHistory": "transactions",
    "GetStockQuote": "quote",
    "ChangePin": "pin_change",
    "ReportLostStolenCard": "stop_card",
    "DisputeCharge": "fraud",
}
# MultiDoGO labels a turn by its dialog's task, so a sentence must also name the subject.
_MULTIDOGO = {
    "checkbalance": ("balance", r"\bbalance"),
    "reportlostcard": (
        "stop_card",
        r"(lost|stolen|missing|block).*card|card.*(lost|stolen|missing)",
    ),
    "transfermoney": (OTHER, "^(?!.*balance).*transfer"),
    "updateaddress": (OTHER, "address"),
    "closeaccount": (OTHER, "close"),
    "getroutingnumber": (OTHER, "routing"),
    "orderchecks": (OTHER, "order"),
}
# NLU++ gives several labels. Each entry has those required, and those allowed beside them.
_NLUPP = (
    ("balance", {"balance"}, {"how_much", "account", "savings", "current", "request_info"}),
    ("pin_change", {"pin", "change"}, {"how", "card", "credit", "debit"}),
    ("forgot_pin", {"pin", "dont_know"}, {"card", "credit", "debit"}),
    ("stop_card", {"card", "lost_stolen"}, {"credit", "debit", "cancel_close_leave_freeze"}),
    ("stop_card", {"card", "cancel_close_leave_freeze"}, {"credit", "debit", "how"}),
    ("agent", {"handoff"}, set()),
    ("goodbye", {"end_call"}, {"thank", "deny"}),
)
_NLUPP_DECLINED = {"loan", "mortgage", "overdraft", "appointment", "limits", "standing_order"}
_SLOTS = {
    "balance": "account",
    "transactions": "account",
    "stop_card": "card",
    "order_status": "order",
    "quote": "security",
}
_COUNT = re.compile(
    r"\b(last|latest|recent|past) ((?:two|three|four|five|six|seven|eight|nine|ten|fifteen|twenty))"
    r"\b(?! (?:days|weeks|months|years))"
)
_SINCE = re.compile(r"\b(yesterday|today|(?:last )?(?:mon|tues|wednes|thurs|fri|satur|sun)day)\b")
_CHANGE = re.compile(r"chang|set|new|updat|different|switch|alter|modif|replac|make|redo")
_QUOTE = re.compile(r"\b(stocks?|shares?|dow|nasdaq|market)\b")
_MOST_WORDS = 24
_MOST_OF_A_LABEL = 150
# Off-topic sentences teach what to decline, but too many crowd the language model.
_NEAR, _FAR = 70, 30

Row = tuple[str, str, str, int]
"""The source's own label, our header, the text, and how many of that label to keep."""


def _lines(path: Path) -> list[dict]:
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", encoding="utf-8") as file:
        return [json.loads(line) for line in file]


def clinc_intent(row: dict) -> str:
    """CLINC counts a forgotten PIN as a change, and here it cannot be one: it bars signing in."""
    intent = (CLINC_TASKS | CLINC_COMMANDS).get(row["intent"], OTHER)
    if intent == "pin_change" and not _CHANGE.search(row["text"]):
        return "forgot_pin"
    return intent


def _clinc150(text: Path) -> Iterator[Row]:
    for row in _lines(text / "clinc150/train.jsonl"):
        if row["intent"] == "oos" and _QUOTE.search(row["text"]):
            continue
        is_near = row["domain"] in ("banking", "credit_cards", "oos")
        yield (
            row["intent"],
            clinc_intent(row),
            row["text"],
            _MOST_OF_A_LABEL if is_near or row["intent"] in CLINC_TASKS else _FAR,
        )


def _banking77(text: Path) -> Iterator[Row]:
    for row in _lines(text / "banking77/train.jsonl"):
        if intent := _BANKING77.get(row["intent"], OTHER):
            yield row["intent"], intent, row["text"], _FAR // 2 if intent == OTHER else _NEAR


def _dstc11(text: Path) -> Iterator[Row]:
    for name in ("banking", "finance"):
        for row in _lines(text / f"dstc11-banking/{name}.jsonl"):
            yield row["intent"], _DSTC11.get(row["intent"], OTHER), row["text"], _NEAR


def _multidogo(text: Path) -> Iterator[Row]:
    for row in _lines(text / "multidogo/finance-train.jsonl.gz"):
        intent, subject = _MULTIDOGO.get(" ".join(row["intents"]), ("", ""))
        if intent and re.search(subject, row["text"]):
            yield row["intents"][0], intent, row["text"], _FAR if intent == OTHER else _NEAR


def _nlupp(text: Path) -> Iterator[Row]:
    for row in _lines(text / "nlupp/banking.jsonl"):
        labels = set(row.get("intents", ())) - {"greet"}
        for intent, required, allowed in _NLUPP:
            if required <= labels <= required | allowed:
                yield intent, intent, row["text"], _NEAR
        if labels & _NLUPP_DECLINED and not labels & {"handoff", "affirm", "deny", "lost_stolen"}:
            yield min(labels & _NLUPP_DECLINED), OTHER, row["text"], _FAR


def _sgd(text: Path) -> Iterator[Row]:
    headers = {
        "INFORM_INTENT:CheckBalance": "balance",
        "INFORM:account_type INFORM_INTENT:CheckBalance": "balance",
        "INFORM_INTENT:TransferMoney": OTHER,
        "AFFIRM:": "yes",
    }
    for dialog in _lines(text / "sgd/banks-train.jsonl.gz"):
        for turn in dialog["turns"]:
            [frame, *others] = turn["frames"]
            if turn["speaker"] == "USER" and frame["service"].startswith("Banks") and not others:
                acts = " ".join(sorted(map(_act, frame["actions"])))
                if acts in headers:
                    yield acts, headers[acts], turn["utterance"], _NEAR


def _act(action: dict) -> str:
    return (
        f"{action['act']}:{action['values'][0] if action['slot'] == 'intent' else action['slot']}"
    )


def _patterns() -> dict[str, re.Pattern[str]]:
    bank, patterns = Catalog().get("bank"), {}
    for slot in set(_SLOTS.values()):
        phrases = {" ".join(p.words) for p in slot_type(bank, bank.slots[slot].types[0]).phrases}
        longest_first = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
        choice = "|".join(map(re.escape, longest_first))
        patterns[slot] = re.compile(rf"(?<!\S)(?<!i'm )(?<!i am )({choice})(?!\S)(?! (?:on|my) )")
    return patterns


def _marked(sentence: str, intent: str, patterns: dict[str, re.Pattern[str]]) -> str:
    if slot := _SLOTS.get(intent):
        sentence = patterns[slot].sub(rf"{{{slot}: \1}}", sentence)
    if intent == "transactions":
        sentence = _SINCE.sub(r"{since: \1}", _COUNT.sub(r"\1 {count: \2}", sentence))
    return sentence


def _examples(rows: Iterator[Row], patterns: dict[str, re.Pattern[str]]) -> str:
    """Misspelt sentences are left out, as no recognizer would give them."""
    dictionary, groups = cmu_dictionary(), defaultdict(set)
    for label, intent, text, most in rows:
        words = spoken_words(text)
        if 0 < len(words) <= _MOST_WORDS and all(word in dictionary for word in words):
            groups[intent, label, most].add(" ".join(words))
    lines = []
    for (intent, label, most), sentences in sorted(groups.items()):
        kept = random.Random(0).sample(sorted(sentences), min(most, len(sentences)))
        lines += [f"# {label}", f"## {intent}", *(_marked(s, intent, patterns) for s in kept)]
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds text/")
    parser.add_argument("out", type=Path)
    arguments, patterns = parser.parse_args(), _patterns()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for source in (_clinc150, _banking77, _dstc11, _multidogo, _nlupp, _sgd):
        path = arguments.out / f"{source.__name__.strip('_')}.txt"
        path.write_text(_examples(source(arguments.data / "text"), patterns), encoding="utf-8")
        print(path)


if __name__ == "__main__":
    main()

"""A sample bank with one customer. Its accounts and its prices are made up.

Each call gets its own copy of the customer, so that a changed PIN locks out no later caller.
"""

import datetime
import hashlib
import hmac
import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from trunkline.dialog.backend import BackendError, Request, Response
from trunkline.runtime.cache import Cache
from trunkline.samples.bank import ledger

SAMPLE_NUMBER, SAMPLE_PIN = "246801", "1234"
USUAL_TRANSACTIONS = 3
MOST_TRANSACTIONS = 10
_REMEMBERED_CALLS = 20_000
_DELIVERY = datetime.timedelta(7)
_CARDS = {"debit": ("debit",), "credit": ("credit",), "both": ("debit", "credit")}


@dataclass
class _Customer:
    pin: str = SAMPLE_PIN
    stopped: set[str] = field(default_factory=set)
    commits: dict[str, Response] = field(default_factory=dict)
    lock: threading.Lock = field(default_factory=threading.Lock)


class Bank:
    def __init__(self) -> None:
        self._customers: Cache[_Customer] = Cache(_REMEMBERED_CALLS, lambda _: 1)

    def perform(self, request: Request) -> Response:
        if request.action not in _LOOKUPS | _COMMITS:
            raise BackendError("it has no such action")
        if request.action != "verify" and "customer" not in request.values:
            raise BackendError("the caller has not signed in")
        customer = self._customers.get(request.session_id, _Customer)
        with customer.lock:
            if request.action in _LOOKUPS:
                return _LOOKUPS[request.action](request, customer)
            if request.idempotency_key not in customer.commits:
                response = _COMMITS[request.action](request, customer)
                customer.commits[request.idempotency_key] = response
            return customer.commits[request.idempotency_key]


def _today(request: Request) -> datetime.date:
    return datetime.date.fromisoformat(request.today)


def _verify(request: Request, customer: _Customer) -> Response:
    # A call that began under `released/dialog.yaml` was asked for no number.
    number = request.values.get("customer_number", SAMPLE_NUMBER)
    is_right = hmac.compare_digest(request.values["pin"], customer.pin) and number == SAMPLE_NUMBER
    return Response(values={"customer": number}) if is_right else Response("wrong")


def _balance(request: Request, _: _Customer) -> Response:
    names = {"checking": "checking", "savings": "savings", "credit": "owed"}
    accounts = ledger.accounts(request.values["account"])
    return Response(values={names[name]: ledger.balance(name) for name in accounts})


def _transactions(request: Request, _: _Customer) -> Response:
    since, account = request.values.get("since", ""), request.values["account"]
    asked = request.values.get("count", MOST_TRANSACTIONS if since else USUAL_TRANSACTIONS)
    every = [t for t in ledger.transactions(account, _today(request)) if t["date"] >= since]
    found = every[: int(min(max(asked, 1), MOST_TRANSACTIONS))]
    if not found:
        return Response("none")
    count = (
        "is the last transaction" if len(found) == 1 else f"are the last {len(found)} transactions"
    )
    values = {f"t{number}": each for number, each in enumerate(found, 1)}
    return Response(values={"heading": f"Here {count} on {ledger.TITLES[account]}", **values})


def _quote(request: Request, _: _Customer) -> Response:
    return Response(values=ledger.quote(request.values["security"], _today(request)))


def _orders(request: Request, customer: _Customer) -> Response:
    today, wanted = _today(request), request.values.get("order")
    orders = ledger.orders(today)
    if customer.stopped:
        orders["card_due"] = (today + _DELIVERY).isoformat()
    found = {name: order for name, order in orders.items() if name.startswith(wanted or "")}
    return Response(values=found) if found else Response("none")


def _card_state(request: Request, customer: _Customer) -> Response:
    live = [card for card in _CARDS[request.values["card"]] if card not in customer.stopped]
    if not live:
        return Response("stopped")
    return Response(values={"cards": " and your ".join(f"{card} card" for card in live)})


def _stop_card(request: Request, customer: _Customer) -> Response:
    customer.stopped.update(_CARDS[request.values["card"]])
    number = int.from_bytes(hashlib.sha256(request.idempotency_key.encode()).digest()[:8])
    return Response(values={"reference": f"{number % 10**6:06}"})


def _change_pin(request: Request, customer: _Customer) -> Response:
    pin = request.values["new_pin"]
    if pin == customer.pin:
        return Response("same")
    if len(set(pin)) == 1 or pin in "01234567890" or pin in "09876543210":
        return Response("weak")
    customer.pin = pin
    return Response()


_Action = Callable[[Request, _Customer], Response]
_LOOKUPS: dict[str, _Action] = {
    "verify": _verify,
    "balance": _balance,
    "transactions": _transactions,
    "quote": _quote,
    "orders": _orders,
    "card_state": _card_state,
}
_COMMITS: dict[str, _Action] = {"stop_card": _stop_card, "change_pin": _change_pin}


def create() -> Bank:
    return Bank()

"""The sample bank's data. All of it is made up, and its dates count back from the caller's."""

import datetime
import random
from typing import Any

TITLES = {
    "checking": "your checking account",
    "savings": "your savings account",
    "credit": "your credit card",
    "all": "all your accounts",
}
_BALANCE_CENTS = {"checking": 184_250, "savings": 1_260_075, "credit": 43_218}
# Days ago, cents, and where the money went or came from.
_TRANSACTIONS = {
    "checking": (
        (1, 5_420, "to Corner Grocery"),
        (2, 6_000, "in cash from a machine"),
        (4, 215_000, "in salary from Harbor Works"),
        (5, 8_935, "to City Power"),
        (8, 3_810, "to Hilltop Fuel"),
        (9, 20_000, "to your savings account"),
        (12, 110_000, "to Maple Street Rentals"),
        (13, 1_275, "to Main Street Pharmacy"),
        (16, 4_500, "to County Water"),
        (18, 215_000, "in salary from Harbor Works"),
        (21, 35_000, "to your credit card"),
    ),
    "savings": (
        (3, 2_075, "in interest"),
        (9, 20_000, "from your checking account"),
        (33, 2_040, "in interest"),
    ),
    "credit": (
        (1, 1_850, "to Station Cafe"),
        (6, 12_999, "to Trailhead Shoes"),
        (11, 28_369, "to Lakeside Hotel"),
        (21, 35_000, "from your checking account"),
    ),
}
_FUNDS = ("growth", "income", "bond", "global")
_INDEX_POINTS = {"DJI": 40_000, "SPX": 5_000, "IXIC": 16_000}


def accounts(name: str) -> list[str]:
    return list(_BALANCE_CENTS) if name == "all" else [name]


def balance(account: str) -> str:
    return _money(_BALANCE_CENTS[account])


def transactions(account: str, today: datetime.date) -> list[dict[str, str]]:
    """The newest first."""
    rows = sorted(row for name in accounts(account) for row in _TRANSACTIONS[name])
    return [
        {"date": _ago(today, days), "amount": _money(cents), "party": party}
        for days, cents, party in rows
    ]


def quote(symbol: str, today: datetime.date) -> dict[str, Any]:
    """Drawn from the symbol and the date, so that it holds for the day on every replica."""
    if symbol == "FUNDS":
        return {"funds": {fund: quote(fund.upper(), today)["price"] for fund in _FUNDS}}
    level = _INDEX_POINTS.get(symbol) or random.Random(symbol).randint(1_500, 40_000)
    before, now = (
        round(level * random.Random(f"{symbol} {_ago(today, days)}").uniform(0.98, 1.02))
        for days in (1, 0)
    )
    percent = round(100 * (now / before - 1), 1)
    move = f"{'up' if percent > 0 else 'down'} {abs(percent)} percent" if percent else "unchanged"
    return {
        "move": move,
        **({"points": now} if symbol in _INDEX_POINTS else {"price": _money(now)}),
    }


def orders(today: datetime.date) -> dict[str, Any]:
    filled = today - datetime.timedelta(6)
    trade = {"shares": 10, "name": "Apple", "price": quote("AAPL", filled)["price"]}
    return {"checks_sent": _ago(today, 2), "trade": {**trade, "date": filled.isoformat()}}


def _ago(today: datetime.date, days: int) -> str:
    return (today - datetime.timedelta(days)).isoformat()


def _money(cents: int) -> str:
    return f"USD{cents // 100}.{cents % 100:02}"

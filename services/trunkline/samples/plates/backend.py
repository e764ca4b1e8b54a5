"""A sample tax office. Its register is made up, and it charges no card."""

import hashlib
from pathlib import Path

from trunkline.dialog.backend import BackendError, Request, Response

USUAL_KILOWATTS = 70
"""For a plate that the register lacks, so that any plate can be tried."""
DECLINED_CARD = "4000000000000002"
_CENTS_A_KILOWATT, _CENTS_ABOVE_100 = 258, 387


class TaxOffice:
    def __init__(self) -> None:
        lines = Path(__file__).with_name("register.dat").read_text(encoding="utf-8").splitlines()
        rows = [line.split() for line in lines if not line.startswith("#")]
        self.kilowatts = {plate: int(power) for plate, power, _ in rows}
        self._paid = {plate for plate, _, state in rows if state == "paid"}

    def perform(self, request: Request) -> Response:
        if request.action == "registered":
            return Response(candidates=[p for p in request.candidates if p in self.kilowatts])
        if request.action == "assess":
            return self._assess(request.values["plate"])
        if request.action == "pay":
            return _pay(request)
        raise BackendError("it has no such action")

    def _assess(self, plate: str) -> Response:
        if plate in self._paid:
            return Response("paid")
        power = self.kilowatts.get(plate, USUAL_KILOWATTS)
        cents = min(power, 100) * _CENTS_A_KILOWATT + max(power - 100, 0) * _CENTS_ABOVE_100
        return Response(values={"amount": f"EUR{cents // 100}.{cents % 100:02}"})


def _pay(request: Request) -> Response:
    """The receipt is made from the idempotency key, so a repeat gets the same on any replica."""
    month, year = request.values["expiry"][:2], request.values["expiry"][2:]
    if f"20{year}-{month}" < request.today[:7]:
        return Response("expired")
    if request.values["card"] == DECLINED_CARD:
        return Response("declined")
    number = int.from_bytes(hashlib.sha256(request.idempotency_key.encode()).digest()[:8])
    return Response(values={"receipt": f"{number % 10**6:06}"})


def create() -> TaxOffice:
    return TaxOffice()

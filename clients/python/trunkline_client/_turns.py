"""A conversation's turns."""

import datetime
from dataclasses import dataclass
from typing import Any, Literal

from google.protobuf.struct_pb2 import Value

from trunkline_client._errors import InvalidRequestError
from trunkline_client._proto import dialog_pb2 as pb
from trunkline_client._requests import iso_date
from trunkline_client._results import Result, read_result, read_value

Ending = Literal["finished", "transfer"]
_ENDINGS: dict[int, Ending] = {
    pb.Turn.ENDING_FINISHED: "finished",
    pb.Turn.ENDING_TRANSFER: "transfer",
}


@dataclass(frozen=True)
class Turn:
    """What the application says, and where the conversation then stands."""

    session_id: str
    number: int
    """The greeting is 0."""
    prompt: str
    state: str
    slots: dict[str, Any]
    ending: Ending | None
    sensitive: bool
    """The answer to this prompt is not to be logged or recorded."""
    heard: Result | None = None
    """From `take_turn`: what was made of the input, unless it was sensitive."""

    @property
    def done(self) -> bool:
        return self.ending is not None


def turn_request(
    application: str,
    session_id: str | None,
    text: str | None,
    keys: str | None,
    request_id: str | None,
    today: datetime.date | str | None,
    time_zone: str | None,
) -> pb.TakeTurnRequest:
    if text is not None and keys is not None:
        raise InvalidRequestError("A turn is text or keys. Give only one of them.")
    return pb.TakeTurnRequest(
        application=application,
        session_id=session_id,
        request_id=request_id,
        today=iso_date(today),
        time_zone=time_zone,
        text=text,
        keys=keys,
    )


def read_answer(response: pb.TakeTurnResponse) -> Turn:
    heard = read_result(response.heard) if response.HasField("heard") else None
    return read_turn(response.turn, heard)


def read_turn(turn: pb.Turn, heard: Result | None = None) -> Turn:
    slots = read_value(Value(struct_value=turn.slots))
    # An ending that is newer than this client is an ending all the same.
    ending = _ENDINGS.get(turn.ending, "finished") if turn.ending else None
    return Turn(
        turn.session_id, turn.number, turn.prompt, turn.state, slots, ending, turn.sensitive, heard
    )

from testkit import booking
from trunkline_client import Turn


def test_the_demos_caller_books_a_flight_by_voice(local):
    turns = [event for event, _ in booking.book(local) if isinstance(event, Turn)]
    [booked] = [turn.slots for turn in turns[:-1] if "reference" in turn.slots]
    assert (booked["origin"], booked["destination"]) == ("BOS", "PDX")
    assert turns[-1].ending == "finished"

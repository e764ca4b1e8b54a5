"""The travel application on real wording that it never trained on."""

from benchmarks import replay


def test_origin_destination_and_date_are_right_in_nine_turns_of_ten(local):
    counts = replay.replay(local, replay.dev_turns())
    for slot in (*replay.MAIN_SLOTS, replay.ALL_MAIN):
        assert counts[slot]["right"] >= 0.9 * counts[slot].total() > 0, (slot, counts[slot])

"""An utterance is heard once, whichever end is held up in the middle of it."""

import queue
import signal
import time

from testkit.grammars import abnf
from testkit.sounds import pcm
from trunkline_client import FinalResult

WORDS = abnf("$main = (monday | tuesday | wednesday | thursday) <1->;")
FIRST, SECOND = pcm(0.3, "monday tuesday"), pcm("wednesday thursday", 2.5)


def heard(client, in_the_middle):
    inputs = queue.SimpleQueue()
    inputs.put(FIRST)
    options = {"encoding": "pcm16", "utterances": "many", "speech_incomplete_timeout": 1}
    events = client.stream(iter(inputs.get, None), WORDS, **options)
    next(events)
    early = in_the_middle(events, lambda: [inputs.put(each) for each in (SECOND, None)])
    return [each.result.text for each in (*early, *events) if isinstance(each, FinalResult)]


def test_a_frozen_gateway_does_not_take_its_pause_for_the_callers(server, remote):
    def freeze(_, go_on):
        server.process.send_signal(signal.SIGSTOP)
        try:
            time.sleep(1.6)
        finally:
            server.process.send_signal(signal.SIGCONT)
        time.sleep(0.1)
        go_on()
        return []

    assert heard(remote, freeze) == ["monday tuesday wednesday thursday"]


def test_what_came_before_a_senders_gap_is_not_heard_again(remote):
    def wait_for_the_result(events, go_on):
        result = next(events)
        go_on()
        return [result]

    assert heard(remote, wait_for_the_result) == ["monday tuesday", "wednesday thursday"]

"""Echo whose delay does not stay put."""

import threading

import numpy as np
import pytest

from testkit.caller import Caller
from testkit.sounds import RATE, echo, hiss, line
from trunkline.application.catalog import Catalog
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline_client import Keys, StopPrompt, Turn


@pytest.mark.parametrize("codec", [None, "GSM610"])
def test_each_prompt_may_echo_with_another_delay(remote, codec):
    with Caller(remote, "kiosk") as caller:
        for delay in (0.1, 0.6, 0.3):
            caller.send(line(echo(caller.prompt(), delay, -15, codec), 1))
            caller.send(Keys("*"))
        caller.hang_up()
    assert StopPrompt() not in caller.events
    assert caller.latest().number == 3


def test_a_jitter_buffer_may_slip_in_mid_prompt(remote):
    with Caller(remote, "kiosk") as caller:
        before, after = np.split(echo(caller.prompt(), 0.2, -15), [int(1.6 * RATE)])
        caller.send(line(before, 0.04, after, 1))
        assert caller.hang_up() == []


def test_a_slow_turn_does_not_put_the_next_prompts_echo_out_of_reach(kiosk, monkeypatch):
    """The line also has no echo until then."""
    services = Services(catalog=Catalog([kiosk]))
    advance, is_waiting = services.dialog.advance, threading.Event()

    def slowly(request, *attachments):
        if request.HasField("heard"):
            is_waiting.set()
            threading.Event().wait(1.6)
        return advance(request, *attachments)

    monkeypatch.setattr(services.dialog, "advance", slowly)
    with Caller(LocalClient(services), "kiosk") as caller:
        caller.send(line(len(caller.prompt()) / RATE, "coffee", 0.7))
        assert is_waiting.wait(120)
        caller.send(hiss(1.3))
        caller.until(lambda event: isinstance(event, Turn))
        caller.send(line(echo(caller.prompt(), 0.2, -10), 1))
        assert caller.hang_up() == []

"""What Twilio and AudioSocket calls have in common: a plan, a prompt, and an outcome to fetch."""

import logging
from collections.abc import Awaitable, Callable

from trunkline.errors import TrunklineError
from trunkline.gateway.live import events
from trunkline.gateway.live.call import Call, Line
from trunkline.gateway.live.frames import Framer
from trunkline.gateway.live.outcomes import check_call_id
from trunkline.gateway.live.switchboard import Switchboard
from trunkline.gateway.telephony.library import Library
from trunkline.gateway.telephony.parameters import Parameters, read_plan
from trunkline_client._proto import recognizer_pb2

_log = logging.getLogger(__name__)


async def run_phone_call(
    switchboard: Switchboard,
    library: Library,
    call_id: str,
    parameters: Parameters,
    framer: Framer,
    line: Line,
    receive: Callable[[Call], Awaitable[None]],
) -> None:
    """Neither protocol can carry an error, so one goes to the log and into the outcome."""
    call_id = check_call_id(call_id)
    try:
        plan = read_plan(parameters, library)
    except TrunklineError as error:
        switchboard.record(
            recognizer_pb2.Call(call_id=call_id, finished=True, results=[events.failure(error)])
        )
        raise

    async def on_event(event: events.Event) -> None:
        if event.final_result.error:
            _log.warning("Call %s failed: %r", call_id, event.final_result.error)
            call.hang_up()

    async def converse() -> None:
        await call.listen(plan.listen, (line, plan.prompt) if plan.prompt else None)
        await receive(call)
        await call.end_of_audio()

    call = Call(switchboard, framer, plan.utterances, on_event, call_id)
    await call.run(converse)

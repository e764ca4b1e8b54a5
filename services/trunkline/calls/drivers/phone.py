"""What Twilio and AudioSocket calls have in common: a plan, a prompt, and an outcome to fetch."""

from collections.abc import Awaitable, Callable

from trunkline.audio.frames import Framer
from trunkline.calls import events
from trunkline.calls.call import Call
from trunkline.calls.drivers.conversation import Desk, VoiceCall
from trunkline.calls.parameters import CallPlan, Parameters, read_plan
from trunkline.calls.playback import Line
from trunkline.calls.resources import Library
from trunkline.calls.sinks.outcomes import check_call_id
from trunkline.runtime.errors import TrunklineError
from trunkline_client._proto import recognizer_pb2
from trunkline_client._proto.dialog_pb2 import ConverseConfig, ConverseResponse

Receive = Callable[[Call], Awaitable[None]]


async def run_phone_call(
    desk: Desk,
    library: Library,
    call_id: str,
    parameters: Parameters,
    framer: Framer,
    line: Line,
    receive: Receive,
) -> None:
    """Neither protocol can carry an error, so one goes to the log and into the outcome."""
    call_id = check_call_id(call_id)
    try:
        plan = read_plan(parameters, library)
    except TrunklineError as error:
        desk.switchboard.record(
            recognizer_pb2.Call(call_id=call_id, finished=True, results=[events.failure(error)])
        )
        await desk.switchboard.outcomes.shared.flush("outcome", call_id)
        raise
    await (_converse if plan.application else _recognize)(
        desk, call_id, plan, framer, line, receive
    )


async def _converse(
    desk: Desk, call_id: str, plan: CallPlan, framer: Framer, line: Line, receive: Receive
) -> None:
    """An answer that a hang-up cuts off is dropped: nothing is booked for a caller who is gone."""

    async def tell(event: ConverseResponse) -> None:
        """The line has no use for events."""

    config = ConverseConfig(application=plan.application, listen=plan.listen, call_id=call_id)
    call = VoiceCall(desk, config, framer, line, tell)
    await call.run(lambda: receive(call))


async def _recognize(
    desk: Desk, call_id: str, plan: CallPlan, framer: Framer, line: Line, receive: Receive
) -> None:
    async def on_event(event: events.Event) -> None:
        if event.final_result.error:
            call.hang_up()

    async def converse() -> None:
        await call.listen(plan.listen, (line, plan.prompt) if plan.prompt else None)
        await receive(call)
        await call.end_of_audio()

    call = Call(desk.switchboard, framer, plan.utterances, on_event, call_id)
    await call.run(converse)

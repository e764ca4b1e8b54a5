"""Chooses the driver for a telephone call, by its parameters."""

from trunkline.calls import results
from trunkline.calls.caller_input import CallerInput, Receive
from trunkline.calls.drivers.conversation import ConversationDriver
from trunkline.calls.drivers.recognition import RecognitionDriver
from trunkline.calls.ids import check_call_id
from trunkline.calls.line import Line
from trunkline.calls.parameters import CallPlan, Parameters, read_plan
from trunkline.calls.platform import Platform
from trunkline.calls.reporter import Reporter
from trunkline.calls.resources import Resources
from trunkline.runtime.errors import TrunklineError
from trunkline_client._proto.dialog_pb2 import ConverseConfig, ConverseResponse


async def run_phone_call(
    platform: Platform, resources: Resources, parameters: Parameters, line: Line, receive: Receive
) -> None:
    """A telephone line cannot carry an error, so one goes to the log and into the outcome."""
    check_call_id(line.call_id)
    try:
        plan = read_plan(parameters, resources)
    except TrunklineError as error:
        reporter = Reporter(platform, line.call_id)
        reporter.failed(error)
        reporter.ended()
        await reporter.flush()
        raise
    await (_converse if plan.application else _recognize)(platform, plan, line, receive)


async def _converse(platform: Platform, plan: CallPlan, line: Line, receive: Receive) -> None:
    """An answer that a hang-up cuts off is dropped: nothing is booked for a caller who is gone."""

    async def tell(event: ConverseResponse) -> None:
        """The line has no use for events."""

    config = ConverseConfig(application=plan.application, listen=plan.listen)
    await ConversationDriver(platform, line, config, tell).run(receive)


async def _recognize(platform: Platform, plan: CallPlan, line: Line, receive: Receive) -> None:
    async def tell(event: results.Event) -> None:
        if event.final_result.error:
            driver.call.hang_up()

    async def listen_and_receive(caller: CallerInput) -> None:
        await driver.listen(plan.listen, plan.prompt)
        await receive(caller)
        await caller.end_of_audio()

    driver = RecognitionDriver(platform, line, plan.utterances, tell)
    await driver.run(listen_and_receive)

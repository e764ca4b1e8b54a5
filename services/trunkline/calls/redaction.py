"""What of a caller's input may be shown or kept."""

from trunkline.application.definition import Application
from trunkline_client._proto.result_pb2 import Hypothesis, Result
from trunkline_client._proto.stream_pb2 import COMPLETION_CAUSE_SEMANTICS_FAILURE, FinalResult


def sensitive_slots(application: Application | None) -> set[str]:
    slots = application.slots.values() if application else ()
    return {slot.name for slot in slots if slot.is_sensitive}


def is_sensitive(final: FinalResult, application: Application | None, state: str) -> bool:
    """Also a value given out of turn, and keys that fit nothing, which may be a PIN keyed early."""
    slots = sensitive_slots(application)
    if not slots:
        return False
    if state in slots or (final.keys and not final.result.HasField("match")):
        return True
    if application and not (application.is_trained or state):
        return True
    return any(slots & _slots_in(hypothesis) for hypothesis in final.result.alternatives)


def may_be_sensitive(final: FinalResult, application: Application | None) -> bool:
    """Speech that was not understood may be a PIN said out of turn, so its audio is not kept."""
    return bool(sensitive_slots(application)) and not final.result.HasField("match")


def loggable_error(final: FinalResult) -> str:
    """What a grammar's script throws may quote the caller."""
    is_script = final.cause == COMPLETION_CAUSE_SEMANTICS_FAILURE
    return f"{final.error.partition(': ')[0]}: a tag failed." if is_script else final.error


def withheld(final: FinalResult) -> FinalResult:
    return FinalResult(
        offset=final.offset if final.HasField("offset") else None,
        cause=final.cause,
        mode=final.mode,
        result=Result(status=final.result.status),
        error="The details are withheld, since the input is sensitive." if final.error else "",
    )


def _slots_in(hypothesis: Hypothesis) -> set[str]:
    fields = hypothesis.interpretation.struct_value.fields
    return {*fields, *(fields["not"].struct_value.fields if "not" in fields else ())}

"""The one place that decides what of a caller's input may be shown or kept."""

from typing import NamedTuple

from trunkline.application.definition import Application
from trunkline.calls.events import Heard, Recognized, cause_name
from trunkline_client._proto.result_pb2 import Hypothesis, Result
from trunkline_client._proto.stream_pb2 import COMPLETION_CAUSE_SEMANTICS_FAILURE, FinalResult


class Question(NamedTuple):
    """What the caller was asked."""

    application: Application | None
    state: str = ""
    is_sensitive: bool = False


class Redacted(NamedTuple):
    final: FinalResult
    """As the outcome has it."""
    is_withheld: bool
    event: Recognized


def redact(heard: Heard, question: Question | None = None) -> Redacted:
    """With no `question`, it is the one that the recognition's config names."""
    final, config = heard.final, heard.config
    if question is None:
        question = Question(config.application, config.state) if config else Question(None)
    is_withheld = _is_sensitive(final, question)
    # Speech that was not understood may be a PIN said out of turn.
    may_be_sensitive = config and (
        config.asked.sensitive or (_sensitive_slots(config.owner) and not _is_match(final))
    )
    event = Recognized(
        application=config.owner_name if config else "",
        state=config.state if config else "",
        cause=cause_name(final.cause),
        confidence=next((best.confidence for best in final.result.alternatives), None),
        is_spoken=heard.audio is not None,
        error=loggable_error(final),
        heard=None if is_withheld or may_be_sensitive else heard,
    )
    return Redacted(_withheld(final) if is_withheld else final, is_withheld, event)


def allows_partial_results(application: Application | None) -> bool:
    """Until an utterance is parsed, nothing says that it does not hold a sensitive value."""
    return not _sensitive_slots(application)


def loggable_error(final: FinalResult) -> str:
    """What a grammar's script throws may quote the caller."""
    is_script = final.cause == COMPLETION_CAUSE_SEMANTICS_FAILURE
    return f"{final.error.partition(': ')[0]}: a tag failed." if is_script else final.error


def _is_sensitive(final: FinalResult, question: Question) -> bool:
    """Also a value given out of turn, and keys that fit nothing, which may be a PIN keyed early."""
    application, slots = question.application, _sensitive_slots(question.application)
    if question.is_sensitive or not slots:
        return question.is_sensitive
    if question.state in slots or (final.keys and not _is_match(final)):
        return True
    if application and not (application.is_trained or question.state):
        return True
    return any(slots & _slots_in(hypothesis) for hypothesis in final.result.alternatives)


def _sensitive_slots(application: Application | None) -> set[str]:
    slots = application.slots.values() if application else ()
    return {slot.name for slot in slots if slot.is_sensitive}


def _is_match(final: FinalResult) -> bool:
    return final.result.HasField("match")


def _withheld(final: FinalResult) -> FinalResult:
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

"""What a listener reports, as the public messages that carry it."""

import datetime

from trunkline.runtime import errors
from trunkline_client._proto import stream_pb2 as pb
from trunkline_client._proto.result_pb2 import Result

Event = pb.StreamingRecognizeResponse
_FAILURES = {
    errors.GrammarLoadError: pb.COMPLETION_CAUSE_GRAMMAR_LOAD_FAILURE,
    errors.GrammarError: pb.COMPLETION_CAUSE_GRAMMAR_COMPILATION_FAILURE,
    errors.SemanticsError: pb.COMPLETION_CAUSE_SEMANTICS_FAILURE,
    errors.LanguageError: pb.COMPLETION_CAUSE_LANGUAGE_UNSUPPORTED,
}


def offset(seconds: float) -> datetime.timedelta:
    return datetime.timedelta(milliseconds=round(seconds * 1000))


def start_of_input(seconds: float, mode: pb.InputMode) -> Event:
    return Event(start_of_input=pb.StartOfInput(offset=offset(seconds), mode=mode))


def partial(seconds: float, text: str) -> Event:
    return Event(partial_result=pb.PartialResult(offset=offset(seconds), text=text))


def heard(
    result: Result, mode: pb.InputMode, is_partial: bool, ran_out: bool, keys: str = ""
) -> pb.FinalResult:
    kind = (
        "SUCCESS"
        if result.status == Result.STATUS_MATCH
        else "PARTIAL_MATCH"
        if is_partial
        else "NO_MATCH"
    )
    cause = f"COMPLETION_CAUSE_{kind}{'_MAXTIME' if ran_out else ''}"
    return pb.FinalResult(cause=cause, result=result, mode=mode, keys=keys)


def spoken(result: Result) -> pb.FinalResult:
    """Of an answer that came whole."""
    if result.status == Result.STATUS_NO_INPUT:
        return no_input()
    return heard(result, pb.INPUT_MODE_SPEECH, False, False)


def no_input() -> pb.FinalResult:
    return pb.FinalResult(
        cause=pb.COMPLETION_CAUSE_NO_INPUT_TIMEOUT, result=Result(status=Result.STATUS_NO_INPUT)
    )


def cancelled() -> pb.FinalResult:
    return pb.FinalResult(
        cause=pb.COMPLETION_CAUSE_CANCELLED, result=Result(status=Result.STATUS_NO_MATCH)
    )


def failure(error: errors.TrunklineError) -> pb.FinalResult:
    causes = (cause for kind, cause in _FAILURES.items() if isinstance(error, kind))
    cause = next(causes, pb.COMPLETION_CAUSE_RECOGNIZER_ERROR)
    return pb.FinalResult(
        cause=cause, result=Result(status=Result.STATUS_NO_MATCH), error=str(error)
    )

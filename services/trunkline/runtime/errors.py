"""Errors whose message is written for the user: where, what, and what to do."""


class TrunklineError(Exception):
    """A fault that is reported as its message, with no traceback."""


class InputError(TrunklineError):
    """A request or a file is wrong, or past a limit. Trying again cannot help."""


class AudioError(InputError):
    """The audio cannot be used. Other audio may be fine with the same grammar."""


class GrammarError(InputError):
    """A grammar cannot be read or compiled."""


class GrammarLoadError(GrammarError):
    """A call names a grammar, an application or a prompt that the server does not have."""


class LanguageError(InputError):
    """No model serves the language asked for."""


class SemanticsError(InputError):
    """A grammar's tags failed while they ran."""


class ModelError(InputError):
    """A model is missing, damaged, or does not fit the request."""


class UnknownHashError(TrunklineError):
    """A replica was given the hash of a grammar or model that it does not hold: send it."""


class UnavailableError(TrunklineError):
    """A service cannot be reached. Trying again may help."""


class UnimplementedError(UnavailableError):
    """The replica is of a release that lacks the method."""


class BusyError(UnavailableError):
    """The server is at a limit on calls or requests."""


class AccessError(TrunklineError):
    """The caller has not shown that it may use the server."""


class NotFoundError(TrunklineError):
    """What was asked for by id is not, or no longer, here."""


class StoreError(Exception):
    """The store of sessions and outcomes cannot be used now. The message is logged."""


def shown(text: str, limit: int = 60) -> str:
    """A user's text, quoted, short, and on one line."""
    flat = "".join(c if c.isprintable() else " " for c in text.strip()[:limit])
    return f'"{flat}{"..." if len(text.strip()) > limit else ""}"'

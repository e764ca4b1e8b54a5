"""A JavaScript engine with limits on time and memory, and no way to files or the network."""

import time

import quickjs

TIME_LIMIT_SECONDS = 0.25
MEMORY_LIMIT_BYTES = 32 * 2**20
_INTERRUPTED = "InternalError: interrupted"
_LONGEST_SECONDS = 16.0
_STACK_BYTES = 512 * 1024


class ScriptError(Exception):
    pass


class Sandbox:
    """Use it on the thread that made it. The time limit holds for each `run`."""

    def __init__(self) -> None:
        self._context = quickjs.Context()
        self._context.set_memory_limit(MEMORY_LIMIT_BYTES)
        self._context.set_max_stack_size(_STACK_BYTES)

    def run(self, source: str) -> object:
        # QuickJS counts the whole process's CPU time, so on a busy server a script can be stopped
        # for other threads' work. It then runs again, with room for that work.
        started, allowed = time.thread_time(), TIME_LIMIT_SECONDS
        while True:
            self._context.set_time_limit(allowed)
            try:
                return self._context.eval(source)
            except (quickjs.JSException, MemoryError, UnicodeError) as error:
                message = str(error).partition("\n")[0]
            if _INTERRUPTED not in message or time.thread_time() - started > TIME_LIMIT_SECONDS / 2:
                raise ScriptError(explain(message))
            allowed = min(2 * allowed, _LONGEST_SECONDS)


def explain(message: str) -> str:
    if _INTERRUPTED in message:
        return f"it ran for longer than the limit of {TIME_LIMIT_SECONDS} s"
    if "out of memory" in message or message in ("", "null") or "Failed obtaining" in message:
        return f"it needed more than the limit of {MEMORY_LIMIT_BYTES // 2**20} MiB of memory"
    return message[:200]

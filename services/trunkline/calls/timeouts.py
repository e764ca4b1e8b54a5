"""How long a peer may keep a call waiting."""

import asyncio
from collections.abc import Awaitable
from typing import TypeVar

from trunkline.runtime.errors import InputError, UnavailableError

SETUP_SECONDS = 10.0
"""How long a new connection may take to say what it wants."""
WRITE_SECONDS = 10.0
"""How long a peer may leave what it is sent unread."""
IDLE_SECONDS = 300.0
"""How long a call may send nothing at all."""

Value = TypeVar("Value")


async def within_write_limit(write: Awaitable[object]) -> None:
    try:
        async with asyncio.timeout(WRITE_SECONDS):
            await write
    except TimeoutError:
        raise UnavailableError(f"The peer read nothing for {WRITE_SECONDS:g} s.") from None


async def within_setup_limit(read: Awaitable[Value]) -> Value:
    try:
        async with asyncio.timeout(SETUP_SECONDS):
            return await read
    except TimeoutError:
        raise InputError(f"The call did not begin within {SETUP_SECONDS:g} s.") from None

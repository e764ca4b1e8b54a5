"""The date from which "tomorrow" counts."""

import datetime
import zoneinfo

from trunkline.runtime.errors import InputError, shown


def read_today(today: str, time_zone: str = "") -> datetime.date:
    """If it is empty, today's in that zone, or else in this machine's."""
    try:
        zone = zoneinfo.ZoneInfo(time_zone) if time_zone else None
    except (KeyError, ValueError, OSError):
        raise InputError(
            f'The time zone {shown(time_zone)} is unknown. Give a name like "America/Chicago".'
        ) from None
    try:
        given = datetime.date.fromisoformat(today) if today else None
    except ValueError:
        raise InputError(f"today is {shown(today)}. Write it as YYYY-MM-DD.") from None
    return given or datetime.datetime.now(zone).date()

"""What stops the prompt of a conversation, and how soon: backchannels, and answers.

Each recording is played one second into the greeting of `travel`, over `Converse`, on a line with
no echo. `--tuning` takes the training calls, on which the thresholds were set.
"""

import argparse
import csv
from collections.abc import Iterator

import numpy as np

from benchmarks import common
from testkit import sounds, voices
from testkit.caller import Caller
from testkit.data import DATA
from trunkline.audio.files import read_audio_file
from trunkline.audio.line import telephone_line
from trunkline.audio.signal import Signal
from trunkline.calls.playback import Playback
from trunkline.server.local_client import LocalClient
from trunkline.server.services import Services
from trunkline.training.acoustic.cropping import trim
from trunkline_client import Client

BEGINS_SECONDS, MOST_ANSWERS = 1.0, 60


def recordings(split: str) -> Iterator[tuple[str, list[np.ndarray]]]:
    folder = DATA / f"speech/{split}/calls"
    with (folder / "all.tsv").open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["text"]]
    okays = [row for row in rows if row["text"] == "okay"]
    others = [row for row in rows if row["text"] != "okay"]
    others = others[:: len(others) // MOST_ANSWERS][:MOST_ANSWERS]
    for name, chosen in (('Real callers\' "okay"', okays), ("Real callers' other turns", others)):
        signals = (read_audio_file(folder / row["path"]) for row in chosen)
        yield name, [signal.at_rate(sounds.RATE).samples for signal in signals]
    made = [
        voices.flite(text, voice) for text in ("okay", "uh huh") for voice in ("rms", "slt", "awb")
    ]
    made += [voices.pico(t, v) for t in ("okay", "uh huh", "mm hmm") for v in ("en-US", "en-GB")]
    yield 'Synthetic "okay", "uh huh" and "mm hmm"', [telephone_line(each).samples for each in made]


def hear(client: Client, said: np.ndarray, stops: list[float]) -> tuple[float | None, bool]:
    """How long after the speech began the prompt was stopped, and whether it was a turn."""
    stops.clear()
    speech = trim(Signal(said, sounds.RATE), 35, 0).samples
    with Caller(client, "travel") as caller:
        caller.prompt()
        caller.send(sounds.line(BEGINS_SECONDS, speech[: 3 * sounds.RATE], 2.5))
        caller.hang_up()
    return (stops[0] - BEGINS_SECONDS if stops else None), caller.latest().number > 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true")
    client, stops, stop, rows = LocalClient(Services()), list[float](), Playback.stop, []

    async def timed_stop(playback: Playback, is_barge_in: bool) -> None:
        """The event has no time in it, so the audio's clock is read here."""
        stops.extend([playback._listener.offset] * playback.is_playing)
        await stop(playback, is_barge_in)

    Playback.stop = timed_stop
    for name, all_said in recordings("train" if parser.parse_args().tuning else "dev"):
        outcomes = [hear(client, said, stops) for said in all_said]
        delays = [1000 * delay for delay, _ in outcomes if delay is not None]
        times = [f"{np.percentile(delays, p):.0f} ms" if delays else "" for p in (50, 90)]
        rows.append([name, len(outcomes), len(delays), *times, sum(turn for _, turn in outcomes)])
    common.print_table(
        ["Speech", "Count", "Stopped the prompt", "Median", "p90", "Reached the dialog"], rows
    )


if __name__ == "__main__":
    main()

"""Real speakers' "yes" and "no" over a prompt's simulated echo, on the audio's own clock."""

import asyncio
import random

import numpy as np

from benchmarks import common
from testkit.sounds import RATE, echo, line, over
from trunkline.audio.files import read_audio_file
from trunkline.audio.signal import frame_power, speech_level
from trunkline.calls.listening.listener import Listener
from trunkline.calls.platform import Platform
from trunkline.server.platform import make_platform
from trunkline.server.services import Services
from trunkline.training.acoustic.cropping import trim
from trunkline_client._proto.stream_pb2 import Listen

TRIALS = 30
CALLER_LEVEL = 10 ** (-23 / 20)
PROMPTS = (
    ("I found a nonstop flight at seven fifteen.", "Would you like it? Say yes, or no."),
    ("Thank you.", "Your payment is due on the third of April.", "Shall I take it now?"),
    ("Sorry, I didn't understand.", "Is that Springfield Illinois, or somewhere else?"),
)
# The echo's level beside the prompt's, a codec that it passes, and whether a room rings with it.
LINES = {
    "No echo": (-200, None, False),
    "Line, −30 dB": (-30, None, False),
    "Line, −18 dB": (-18, None, False),
    "Line, −6 dB": (-6, None, False),
    "GSM, −18 dB": (-18, "GSM610", False),
    "Room, −18 dB": (-18, None, True),
}


def in_a_room(samples: np.ndarray) -> np.ndarray:
    """Half of the energy is reverberation, which dies away in 0.3 s."""
    response = np.random.default_rng(0).normal(0, 1, 2400) * np.exp(-np.arange(2400) / 350)
    response /= np.linalg.norm(response)
    response[0] = 1
    return np.convolve(samples, response / np.sqrt(2)).astype(np.float32)


def from_the_word(samples: np.ndarray) -> np.ndarray:
    """Clips may open with a click. The word follows the last quiet 50 ms before the peak."""
    power = frame_power(samples, RATE // 100)
    is_quiet = power[: power.argmax()] < power.max() * 10 ** (-25 / 10)
    pauses = [at for at in range(5, len(is_quiet) + 1) if is_quiet[at - 5 : at].all()]
    return samples[max(pauses, default=0) * RATE // 100 :]


async def hear(
    platform: Platform, prompt: np.ndarray, heard: np.ndarray
) -> tuple[float | None, str]:
    """When the prompt would be stopped, and the answer."""
    stopped, answers = [], []

    async def emit(event) -> None:
        if event.HasField("start_of_input"):
            stopped.append(listener.now)
            listener.echo.stop()
        elif event.HasField("final_result"):
            answers.append(event.final_result.result.match.text)

    listener = Listener(platform, RATE, emit, repeats=False)
    listen = Listen(defer_timers=True)
    listen.recognition.grammars.add(builtin="builtin:boolean")
    await listener.listen(listen)
    listener.echo.expect(prompt, 0)
    for frame in heard[: len(heard) // 256 * 256].reshape(-1, 256):
        await listener.frame(frame)
    await listener.finish()
    return next(iter(stopped), None), answers[0]


def main() -> None:
    platform, rows = make_platform(Services()), []
    synthesize = platform.prompts.synthesize
    prompts = [np.concatenate([synthesize(s).at_rate(RATE).samples for s in p]) for p in PROMPTS]
    callers = random.Random(0).sample([e for e in common.entries("yes-no") if e.text], TRIALS)
    for name, (decibels, codec, rings) in LINES.items():
        rng, false, right, delays = random.Random(0), 0, 0, []
        for number, entry in enumerate(callers):
            prompt, delay, begins = prompts[number % 3], rng.uniform(0, 0.9), rng.uniform(0.3, 3)
            whole, cut = (
                echo(in_a_room(played) if rings else played, delay, decibels, codec)
                for played in (prompt, prompt[: int((begins + 0.2) * RATE)])
            )
            false += asyncio.run(hear(platform, prompt, line(whole, 0.5)))[0] is not None
            said = from_the_word(trim(read_audio_file(entry.path).at_rate(RATE), 25, 0).samples)
            said = said * np.float32(CALLER_LEVEL / speech_level(said, RATE))
            stopped, answer = asyncio.run(hear(platform, prompt, line(over(cut, begins, said), 1)))
            right += answer == entry.text
            delays.append(1000 * (stopped - begins) if stopped and stopped > begins else np.inf)
        in_time = sum(delay <= 300 for delay in delays)
        rows.append([name, false, in_time, f"{np.median(delays):.0f} ms", right])
    header = ["Stopped by echo alone", "Stopped by the caller in 300 ms", "Median", "Answer right"]
    common.print_table([f"Echo, {TRIALS} trials each", *header], rows)


if __name__ == "__main__":
    main()

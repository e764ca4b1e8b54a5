"""Stream a recording as a telephony gateway would, and print each event as it comes.

Usage: python examples/stream_call.py CALL.wav GRAMMAR [HOST:PORT], with a 16-bit WAV file.
"""

import sys
import time
import wave

from trunkline_client import Client, FinalResult, PartialResult, StartOfInput


def packets(recording):
    while packet := recording.readframes(recording.getframerate() // 50):
        yield packet
        time.sleep(0.02)


with wave.open(sys.argv[1]) as recording, Client(*sys.argv[3:]) as client:
    for event in client.stream(
        packets(recording),
        sys.argv[2],
        encoding="pcm16",
        sample_rate=recording.getframerate(),
        channels=recording.getnchannels(),
        partial_results=True,
    ):
        match event:
            case StartOfInput():
                print(f"{event.offset:5.2f}  the caller began: stop the prompt")
            case PartialResult():
                print(f"{event.offset:5.2f}  {event.text} ...")
            case FinalResult():
                print(
                    f"{event.offset:5.2f}  {event.cause}: "
                    f"{event.error or event.result.interpretation}"
                )

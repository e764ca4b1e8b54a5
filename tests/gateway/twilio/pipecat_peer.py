"""Runs pipecat's Twilio serializer from standard input to output, in a Python of its own."""

import asyncio
import sys

from pipecat.frames.frames import InterruptionFrame, OutputAudioRawFrame
from pipecat.serializers.twilio import TwilioFrameSerializer


async def main(action, data):
    settings = TwilioFrameSerializer.InputParams(auto_hang_up=False, sample_rate=8000)
    serializer = TwilioFrameSerializer("MZ1", params=settings)
    await serializer.setup(None)
    if action == "serialize":
        for at in range(0, len(data), 320):
            print(await serializer.serialize(OutputAudioRawFrame(data[at : at + 320], 8000, 1)))
        print(await serializer.serialize(InterruptionFrame()))
    else:
        for message in data.decode().splitlines():
            sys.stdout.buffer.write((await serializer.deserialize(message)).audio)


asyncio.run(main(sys.argv[1], sys.stdin.buffer.read()))

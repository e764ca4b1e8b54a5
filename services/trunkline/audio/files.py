"""Audio as people have it, to a mono signal; or an error that names the cause."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soundfile

from trunkline.audio import g711
from trunkline.audio.signal import Signal, frame_power
from trunkline.runtime.arrays import Floats
from trunkline.runtime.errors import AudioError
from trunkline.runtime.files.textfile import read_bytes

MAX_BYTES = 64 * 2**20
MAX_SECONDS = 300
MIN_RATE_HZ, MAX_RATE_HZ = 4000, 384000
MAX_CHANNELS = 8
SUFFIXES = (".wav", ".flac", ".ogg", ".opus", ".mp3")

PIECE_SECONDS, _CUT_WITHIN_SECONDS, _PAUSE_SECONDS = 60, 15, 0.2
MAX_PIECED_HOURS = 24
_BLOCK_FRAMES = 2**16
_MAX_CHUNKS = 1000
_GSM_FRAME_BYTES = 33
_CONVERT = "Convert it to WAV, FLAC, Ogg or MP3."
_OTHER_FORMATS = (
    (4, b"ftyp", "an MP4 or M4A file"),
    (0, b"\x1a\x45\xdf\xa3", "a WebM or Matroska file"),
    (0, b"#!AMR", "an AMR file"),
    (0, b"\x30\x26\xb2\x75", "a Windows Media file"),
)
_SIGNATURES = (b"RIFF", b"RIFX", b"RF64", b"fLaC", b"OggS", b"ID3", b"FORM", b".snd", b"NIST_1A")


def read_audio_file(path: Path) -> Signal:
    try:
        return decode_file(read_bytes(path, MAX_BYTES))
    except AudioError as error:
        raise AudioError(f"{path}: {error}") from None


def is_too_long(path: Path, seconds: float) -> bool:
    """Whether it is a file of audio that lasts longer, or is too large to be read whole."""
    try:
        is_large = path.stat().st_size > MAX_BYTES
        return path.is_file() and (soundfile.info(path).duration > seconds or is_large)
    except (OSError, soundfile.LibsndfileError):
        return False


def read_pieces(path: Path) -> Iterator[tuple[float, Signal]]:
    """Up to a minute at a time, cut where it is quiet, each with the second at which it starts."""
    with soundfile.SoundFile(path) as file:
        check_shape(rate_hz := file.samplerate, file.channels)
        if MAX_PIECED_HOURS * 3600 * rate_hz < file.frames < 2**62:
            raise AudioError(f"the audio is longer than the limit of {MAX_PIECED_HOURS} hours.")
        held, start, step = np.zeros(0, np.float32), 0, round(_PAUSE_SECONDS * rate_hz / 2)
        for block in _blocks(file):
            held = np.concatenate([held, block])
            if len(held) >= PIECE_SECONDS * rate_hz:
                least = (PIECE_SECONDS - _CUT_WITHIN_SECONDS) * rate_hz
                power = frame_power(held[least : PIECE_SECONDS * rate_hz], step)
                cut = least + step * (1 + int((power[:-1] + power[1:]).argmin()))
                yield start / rate_hz, _within_full_scale(held[:cut], rate_hz)
                held, start = held[cut:], start + cut
        if len(held):
            yield start / rate_hz, _within_full_scale(held, rate_hz)


def decode_file(data: bytes) -> Signal:
    """Decode audio that has a header."""
    _check_size(data)
    data = _whole_wav(data) if data[:4] == b"RIFF" and data[8:12] == b"WAVE" else data
    _check_ogg_pages(data)
    try:
        file = soundfile.SoundFile(io.BytesIO(data))
    except soundfile.LibsndfileError as error:
        raise AudioError(_why_unreadable(data, error.error_string)) from None
    with file:
        signal = _read(file)
        # libsndfile knows an MP3's length only if the encoder wrote it down; else it estimates.
        exact = file.format != "MP3" or b"Xing" in data[:4096] or b"Info" in data[:4096]
        if (
            exact
            and file.frames < 2**62
            and len(signal.samples) < file.frames - file.samplerate // 10
        ):
            raise AudioError(
                f"the audio is cut off: it declares {file.frames / file.samplerate:.1f} s and "
                f"holds {signal.seconds:.1f} s."
            )
    return signal


def decode_raw(data: bytes, encoding: str, rate_hz: int, channels: int) -> Signal:
    """Decode headerless `mulaw`, `alaw`, `pcm16` (little-endian) or `gsm` audio.

    Audio that has a header after all is read by it, or the header would be heard as noise.
    """
    _check_size(data)
    check_shape(rate_hz, channels)
    if data.startswith((b"RIFF", b"fLaC", b"OggS")):
        return decode_file(data)
    if encoding == "gsm" and channels != 1:
        raise AudioError("GSM audio has one channel.")
    unit = channels * {"pcm16": 2, "gsm": _GSM_FRAME_BYTES}.get(encoding, 1)
    if len(data) % unit:
        raise AudioError(
            f"the audio is cut off, or is not {encoding}: {len(data)} bytes is not a multiple "
            f"of {unit}."
        )
    if encoding == "gsm":
        with soundfile.SoundFile(io.BytesIO(data), "r", rate_hz, 1, "GSM610", format="RAW") as file:
            return _read(file)
    _check_length(len(data) // unit, rate_hz)
    return Signal(_mono(SAMPLE_DECODERS[encoding](data).reshape(-1, channels)), rate_hz)


def decode_pcm16(data: bytes) -> Floats:
    return np.frombuffer(data, "<i2").astype(np.float32) / np.float32(32768)


def encode_pcm16(samples: Floats) -> bytes:
    return np.clip(np.rint(samples * 32768), -32768, 32767).astype("<i2").tobytes()


SAMPLE_DECODERS = {"mulaw": g711.decode_mulaw, "alaw": g711.decode_alaw, "pcm16": decode_pcm16}
SAMPLE_ENCODERS = {"mulaw": g711.encode_mulaw, "alaw": g711.encode_alaw, "pcm16": encode_pcm16}


def _read(file: soundfile.SoundFile) -> Signal:
    check_shape(file.samplerate, file.channels)
    if file.frames < 2**62 and file.format != "MP3":
        _check_length(file.frames, file.samplerate)
    blocks, frames = [], 0
    for block in _blocks(file):
        frames += len(block)
        _check_length(frames, file.samplerate)
        blocks.append(block)
    if not blocks:
        raise AudioError("the audio is empty: it has a header and no samples.")
    return _within_full_scale(np.concatenate(blocks), file.samplerate)


def _blocks(file: soundfile.SoundFile) -> Iterator[Floats]:
    try:
        while len(block := file.read(_BLOCK_FRAMES, "float32", always_2d=True)):
            if not np.isfinite(block).all():
                raise AudioError("the audio is damaged: some samples are not finite numbers.")
            yield _mono(block)
    except soundfile.LibsndfileError as error:
        raise AudioError(f"the audio is cut off or damaged ({error.error_string})") from None


def _within_full_scale(samples: Floats, rate_hz: int) -> Signal:
    """Some programs write floats on the scale of 16-bit integers."""
    return Signal(samples / np.float32(max(np.abs(samples).max(), 1)), rate_hz)


def _mono(block: Floats) -> Floats:
    """The mean of the channels, unless they cancel out, as a miswired pair does."""
    if block.shape[1] == 1:
        return block[:, 0]
    mean: Floats = block.mean(axis=1)
    power = np.einsum("ij,ij->j", block, block, dtype=np.float64)
    cancelled = np.square(mean, dtype=np.float64).sum() * (2 * block.shape[1]) ** 2 < power.max()
    return block[:, power.argmax()] if cancelled else mean


def _check_size(data: bytes) -> None:
    if not data:
        raise AudioError("the audio is empty (0 bytes).")
    if len(data) > MAX_BYTES:
        raise AudioError(f"the audio is larger than the limit of {MAX_BYTES // 2**20} MiB.")


def check_shape(rate_hz: int, channels: int) -> None:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise AudioError(
            f"the sample rate is {rate_hz} Hz; it must be from {MIN_RATE_HZ} to {MAX_RATE_HZ}."
        )
    if not 1 <= channels <= MAX_CHANNELS:
        raise AudioError(f"the audio has {channels} channels; the limit is {MAX_CHANNELS}.")


def _check_length(frames: int, rate_hz: int) -> None:
    if frames > MAX_SECONDS * rate_hz:
        raise AudioError(
            f"the audio is too long: more than the limit of {MAX_SECONDS} s. Split it into "
            "utterances."
        )


def _whole_wav(data: bytes) -> bytes:
    """libsndfile reads what there is of a cut-off WAV file, and says nothing."""
    position = 12
    for _ in range(_MAX_CHUNKS):
        if position + 8 > len(data):
            raise AudioError("the audio is cut off: the WAV header ends before any samples.")
        name, size = struct.unpack_from("<4sI", data, position)
        position += 8
        if name != b"data":
            position += size + size % 2
        elif size >= 0x7FFF0000 or (size == 0 and data[position : position + 4] != b"LIST"):
            # A program that writes to a pipe cannot go back to fill in the size.
            return data[: position - 4] + struct.pack("<I", len(data) - position) + data[position:]
        elif len(data) - position < size - 1:
            raise AudioError(
                f"the audio is cut off: the header declares {size} bytes of samples, and "
                f"{len(data) - position} are there."
            )
        else:
            break
    return data


def _check_ogg_pages(data: bytes) -> None:
    position = 0
    while data[position : position + 4] == b"OggS":
        table = position + 27
        segments = data[table - 1] if table <= len(data) else 0
        position = table + segments + sum(data[table : table + segments])
    if position > len(data):
        raise AudioError("the audio is cut off: its last Ogg page is incomplete.")


def _why_unreadable(data: bytes, detail: str) -> str:
    for offset, signature, name in _OTHER_FORMATS:
        if data[offset : offset + len(signature)] == signature:
            return f"the audio is {name}, which Trunkline does not read. {_CONVERT}"
    if data.startswith(_SIGNATURES):
        return f"the audio is cut off, damaged or in an unknown codec ({detail}) {_CONVERT}"
    return (
        "this is not audio in a known format (WAV, FLAC, Ogg, MP3). If it is headerless "
        "telephone audio, name its encoding."
    )

import contextlib
import random
import struct

import numpy as np
import pytest
import soundfile

from testkit.sounds import RATE, as_file, hiss, line
from trunkline.audio import files, g711
from trunkline.audio.signal import resample
from trunkline.runtime.errors import AudioError

FORMATS = [
    ("WAV", "PCM_U8", 8000), ("WAV", "PCM_16", 11025), ("WAVEX", "PCM_24", 48000),
    ("WAV", "FLOAT", 44100), ("WAV", "ULAW", 8000), ("WAV", "ALAW", 8000), ("WAV", "GSM610", 8000),
    ("WAV", "IMA_ADPCM", 8000), ("WAV", "MS_ADPCM", 8000), ("FLAC", "PCM_16", 16000),
    ("OGG", "VORBIS", 22050), ("OGG", "OPUS", 48000), ("MP3", None, 32000),
]  # fmt: skip


def encoded(format, subtype, rate):
    return as_file(
        resample(line(0.2, "one two three four", 0.2), RATE, rate), rate, format, subtype
    )


@pytest.mark.parametrize("kind", FORMATS, ids=str)
def test_every_format_is_recognized(local, kind):
    assert local.recognize(encoded(*kind), "builtin:digits").interpretation == "1234"


@pytest.mark.parametrize("kind", FORMATS, ids=str)
def test_a_cut_off_file_is_refused(kind):
    data = encoded(*kind)
    with pytest.raises(AudioError, match="cut off"):
        files.decode_file(data[: len(data) * 2 // 3])


@pytest.mark.parametrize("gains", [(1, 1), (0, 1), (1, -1)], ids=["both", "one", "miswired"])
def test_stereo_is_mixed(local, gains):
    stereo = np.outer(line("one two three four"), gains)
    assert local.recognize(as_file(stereo), "builtin:digits").interpretation == "1234"


@pytest.mark.parametrize(
    ("encoding", "subtype"),
    [("mulaw", "ULAW"), ("alaw", "ALAW"), ("pcm16", "PCM_16"), ("gsm", "GSM610")],
)
def test_headerless_audio_needs_only_its_encoding(local, encoding, subtype):
    raw = as_file(line("one two three four", 0.1), format="RAW", subtype=subtype)
    assert local.recognize(raw, "builtin:digits", encoding=encoding).interpretation == "1234"


@pytest.mark.parametrize(
    ("decode", "subtype"), [(g711.decode_mulaw, "ULAW"), (g711.decode_alaw, "ALAW")]
)
def test_g711_agrees_with_libsndfile(tmp_path, decode, subtype):
    (tmp_path / "all.raw").write_bytes(bytes(range(256)))
    expected, _ = soundfile.read(tmp_path / "all.raw", samplerate=RATE, channels=1, subtype=subtype)
    assert np.array_equal(decode(bytes(range(256))), expected)


def test_mulaw_levels_survive_encoding():
    levels = g711.decode_mulaw(bytes(range(256)))
    assert np.array_equal(g711.decode_mulaw(g711.encode_mulaw(levels)), levels)


@pytest.mark.parametrize("declared", [0, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_wav_written_to_a_pipe_is_read_whole(declared):
    data = bytearray(as_file(hiss(1)))
    struct.pack_into("<I", data, data.index(b"data") + 4, declared)
    assert files.decode_file(bytes(data)).seconds == 1


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: as_file(hiss(0)), "no samples"),
        (lambda: b"path\ttext\n" * 50, "not audio"),
        (lambda: b"\0\0\0\x20ftypM4A " + bytes(100), "M4A"),
        (lambda: as_file(hiss(1))[:30], "cut off"),
        (lambda: as_file(np.zeros(301 * RATE), format="FLAC"), "limit of 300 s"),
        (lambda: as_file(np.array([0, np.nan] * 100), subtype="FLOAT"), "not finite"),
        (lambda: as_file(hiss(1), 1000), "sample rate is 1000"),
    ],
)
def test_bad_audio_names_its_cause(make, cause):
    with pytest.raises(AudioError, match=cause):
        files.decode_file(make())


@pytest.mark.parametrize("kind", FORMATS[::3], ids=str)
def test_damaged_files_give_audio_or_a_clear_error(kind):
    rng, data, signals = random.Random(0), encoded(*kind), []
    for _ in range(40):
        damaged = bytearray(data)
        for _ in range(rng.randint(1, 3)):
            damaged[rng.randrange(rng.choice([60, len(data)]))] = rng.randrange(256)
        with contextlib.suppress(AudioError):
            signals.append(files.decode_file(bytes(damaged)))
    assert all(np.abs(signal.samples).max() <= 1 for signal in signals)

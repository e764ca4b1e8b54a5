import numpy as np
import pytest
from scipy import linalg, signal

from trunkline.audio.signal import Signal
from trunkline.features import cepstra
from trunkline.runtime.errors import ModelError

NAMES = ["mfcc-8000", "mfcc-16000", "lpcc-8000", "lpcc-16000"]


def resonant(count, seed=0):
    noise = np.random.default_rng(seed).normal(0, 300, count)
    swelling = noise * (1.05 + np.sin(np.arange(count) / 700))
    return signal.lfilter([1], [1, -1.2, 0.8], swelling).astype(np.float32)


@pytest.mark.parametrize("rate", [8000, 16000])
def test_mfcc_equals_kaldis(rate):
    kaldi = pytest.importorskip("kaldi_native_fbank")
    options, samples = kaldi.MfccOptions(), resonant(rate) + 50
    options.frame_opts.samp_freq, options.frame_opts.dither = rate, 0
    theirs = kaldi.OnlineMfcc(options)
    theirs.accept_waveform(rate, samples.tolist())
    theirs.input_finished()
    expected = np.array([theirs.get_frame(n) for n in range(theirs.num_frames_ready)])
    assert cepstra.mfcc(samples, rate) == pytest.approx(expected, abs=2e-3)


def test_lpcc_is_the_cepstrum_of_the_predictors_spectrum():
    samples = resonant(160).astype(float)
    centred = samples - samples.mean()
    window = (centred - 0.97 * np.r_[centred[0], centred[:-1]]) * np.hamming(160)
    lags = np.correlate(window, window, "full")[159:172]
    spectrum = np.abs(np.fft.rfft(np.r_[1, -linalg.solve_toeplitz(lags[:-1], lags[1:])], 4096))
    expected = [np.log(centred @ centred), *2 * np.fft.irfft(-np.log(spectrum))[1:13]]
    assert cepstra.lpcc(samples.astype(np.float32), 8000)[0] == pytest.approx(expected, abs=1e-4)


def test_the_sliding_mean_forgets_a_channel_after_half_a_second():
    static = np.zeros((400, 13))
    static[200:] = 3
    result = cepstra.less_sliding_mean(static)
    assert not result[:150].any()
    assert not result[250:].any()
    assert result[199, :2] == pytest.approx([-3, -3 * 49 / 100])


def test_the_regressions_find_a_parabolas_derivatives():
    parabola = np.arange(20.0)[:, None] ** 2
    assert cepstra.regression(parabola, cepstra._SLOPE)[10] == pytest.approx(20)
    assert cepstra.regression(parabola, cepstra._CURVATURE)[10] == pytest.approx(2)


@pytest.mark.parametrize("name", NAMES)
def test_frames_do_not_depend_on_the_level(name):
    loud, soft = (
        cepstra.FrontEnd(name).frames(Signal(resonant(8000) / np.float32(scale), 8000))
        for scale in (1e4, 3e5)
    )
    assert loud.shape in ((98, 39), (99, 39))
    assert loud == pytest.approx(soft, abs=0.02)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("length", [0, 1, 4000])
def test_silence_of_any_length_gives_finite_frames(name, length):
    frames = cepstra.FrontEnd(name).frames(Signal(np.zeros(length, np.float32), 8000))
    assert len(frames) > 0
    assert np.isfinite(frames).all()


def test_an_unknown_front_end_is_refused():
    with pytest.raises(ModelError, match="Upgrade"):
        cepstra.FrontEnd("plp-8000")

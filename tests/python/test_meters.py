"""The meters against MoSQITo, pyloudnorm, phonometry and SciPy."""

import subprocess

import numpy as np
import pyloudnorm
import pytest
import scipy.signal
from mosqito.sq_metrics import loudness_zwtv, sharpness_din_from_loudness

from earflow import Graph, chain, nodes

try:
    import phonometry
except ImportError:
    import pyoctaveband as phonometry

PASCALS = {"calibration_db": 20 * np.log10(1 / 20e-6)}


def speech(rate, text="The ear hears."):
    subprocess.run(["espeak-ng", "-w", "speech.wav", text], check=True)
    return chain(nodes.resample(rate=rate))("speech.wav").data.ravel().astype(float)


@pytest.mark.parametrize(
    ("rate", "field"),
    [(8000, "free"), (16000, "diffuse"), (44100, "free"), (48000, "diffuse"), (96000, "free")],
)
def test_zwicker_matches_mosqito(rate, field):
    hiss = np.random.default_rng(0).normal(0, 0.05, rate // 4) * np.hanning(rate // 4)
    # An FFT resampler would let what lies right at the Nyquist frequency ring on into the silence.
    hiss = scipy.signal.convolve(hiss, scipy.signal.firwin(501, 0.98), "same")
    # MoSQITo starts from the state in which the sound ends, so that must be silence.
    sound = np.concatenate([speech(rate)[: 3 * rate // 4], hiss, np.zeros(rate // 2)])
    at_48_khz = scipy.signal.resample(sound, len(sound) * 48000 // rate)
    total, specific, _, _ = loudness_zwtv(at_48_khz, 48000, field_type=field)
    ours = Graph("zwicker", {"field": field, **PASCALS})(sound, rate)

    np.testing.assert_allclose(ours["loudness"].data.ravel(), total, rtol=0.01, atol=0.01)
    assert np.abs(ours["specific"].data[:, 0] - specific.T).sum() < 0.01 * specific.sum()
    assert float(ours["n5"]) == pytest.approx(np.percentile(total, 95), rel=0.002)
    assert float(ours["peak"]) == pytest.approx(total.max(), rel=0.002)


@pytest.mark.parametrize("band", [(920, 1080), (200, 10000), (7000, 10000)])
def test_sharpness_matches_mosqito(band):
    spectrum = np.fft.rfft(np.random.default_rng(0).normal(size=48000))
    spectrum[: band[0]] = spectrum[band[1] :] = 0
    sound = np.fft.irfft(spectrum)
    sound *= 0.02 / np.std(sound)  # 60 dB SPL.
    total, specific, _, _ = loudness_zwtv(sound, 48000)
    theirs = sharpness_din_from_loudness(total, specific)
    ours = chain(nodes.zwicker(**PASCALS)).to_yaml().replace("zwicker ->", "zwicker.sharpness ->")
    sharpness = Graph.from_yaml(ours)(sound, 48000).data.ravel()
    assert sharpness[250:].mean() == pytest.approx(theirs[250:].mean(), rel=0.01)
    if band[1] == 1080:  # The sound that defines 1 acum.
        assert sharpness[250:].mean() == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("rate", [44100, 48000, 96000])
def test_loudness_matches_pyloudnorm(rate, noise):
    talk = speech(rate, "The ear hears the world in many bands at once. Then it rests a while.")
    five = np.stack([talk, talk[::-1], noise(len(talk)) / 20, talk / 2, talk[::-1] / 3], axis=1)
    meter = pyloudnorm.Meter(rate, filter_class="DeMan")
    for sound in talk, five:
        ours = float(Graph("loudness")(sound, rate)["integrated"])
        assert ours == pytest.approx(meter.integrated_loudness(sound), abs=0.1)


@pytest.mark.parametrize("rate", [16000, 48000])
def test_sound_level_matches_phonometry(rate):
    talk = speech(rate, "The ear hears the world in many bands at once. Then it rests a while.")
    rumble = scipy.signal.lfilter(
        [0.002], [1, -0.95], np.random.default_rng(0).normal(size=12 * rate)
    )
    sound = rumble + np.pad(talk, (rate, len(rumble) - len(talk) - rate))
    ours = Graph("sound_level", PASCALS)(sound, rate)

    def level(power):
        return 10 * np.log10(power / 20e-6**2)

    weighted = phonometry.weighting_filter(sound, rate, "A")
    fast = phonometry.time_weighting(weighted, rate, "fast")
    peak = np.abs(phonometry.weighting_filter(sound, rate, "C")).max()
    assert float(ours["laeq"]) == pytest.approx(level(np.mean(weighted**2)), abs=0.1)
    assert float(ours["lafmax"]) == pytest.approx(level(fast.max()), abs=0.1)
    assert float(ours["la90"]) == pytest.approx(level(np.percentile(fast, 10)), abs=0.1)
    assert float(ours["lcpeak"]) == pytest.approx(level(peak**2), abs=0.2)

    bank = phonometry.OctaveFilterBank(
        rate, fraction=3, order=4, limits=[100, 5000], resample=False
    )
    theirs, centres = bank.filter(sound)
    bands = ours["third_octaves"]
    places = [np.argmin(np.abs(bands.frequencies - hz)) for hz in centres]
    np.testing.assert_allclose(bands.frequencies[places], centres, rtol=1e-9)
    np.testing.assert_allclose(bands.data[0, 0, places], theirs, atol=0.01)


def test_the_bands_are_those_of_scipy(noise, error_db):
    sound, edges = noise(8000), [0, 300, 1000, 3400, 8000]
    bands = chain(nodes.filter_bank(edges=edges, order=3))(sound, 16000).data[:, 0]
    wanted = [(300, "low"), ([300, 1000], "band"), ([1000, 3400], "band"), (3400, "high")]
    for band, (hz, kind) in zip(bands.T, wanted, strict=True):
        sos = scipy.signal.butter(3, hz, kind, fs=16000, output="sos")
        assert error_db(band, scipy.signal.sosfilt(sos, sound)) < -120

"""earflow against SciPy, NumPy, librosa and the package gammatone."""

import librosa
import numpy as np
import pytest
import scipy.fft
import scipy.signal
from gammatone import filters

from earflow import Graph, Signal, chain, nodes


@pytest.mark.parametrize("rate", [16000, 44100, 96000])
@pytest.mark.parametrize(("method", "limit_db"), [("holdsworth", -80), ("slaney", -120)])
def test_the_bank_matches_the_package_gammatone(rate, method, limit_db, noise, error_db):
    x = noise(rate // 2)
    centres = filters.centre_freqs(rate, 32, 50)[::-1]
    theirs = filters.erb_filterbank(x.astype(float), filters.make_erb_filters(rate, centres))
    ours = chain(nodes.gammatone_bank(frequencies=centres, method=method))(x, rate)
    assert max(error_db(ours.data[:, 0, band], theirs[band]) for band in range(32)) < limit_db


def test_the_cookbooks_bank_has_slaneys_centres():
    bank = Graph("gammatone", {"bank.bands": 64, "bank.low": 50, "bank.high": 7576.1})
    ours = bank.inspect(16000)["nodes"]["bank"]["outputs"]["out"]["frequencies"]
    np.testing.assert_allclose(ours, filters.centre_freqs(16000, 64, 50)[::-1], rtol=1e-5)


@pytest.mark.parametrize(
    ("kind", "hz", "order"),
    [
        ("lowpass", 0.5, 2),
        ("lowpass", 0.5, 7),
        ("highpass", 0.5, 4),
        ("highpass", 20000, 3),
        ("bandpass", [0.5, 8], 3),
        ("bandpass", [300, 3400], 8),
        ("bandstop", [49, 51], 2),
        ("bandstop", [100, 20000], 5),
    ],
)
def test_filter_matches_scipy(kind, hz, order, noise, error_db):
    x = noise(200000, 1, 3)
    sos = scipy.signal.butter(order, hz, kind, fs=48000, output="sos")
    expected = scipy.signal.sosfilt(sos, x.astype(float), axis=0)
    for node in nodes.filter(kind=kind, hz=hz, order=order), nodes.filter(sos=sos):
        assert error_db(chain(node)(x, 48000), expected) < -80


def test_filter_takes_scipys_sections_as_they_are_printed(noise, error_db):
    x = noise(9000)
    sos = scipy.signal.ellip(4, 1, 40, 0.3, output="sos")
    for printed in str(sos), repr(sos):
        assert (
            error_db(chain(nodes.filter(sos=printed))(x, 8000), scipy.signal.sosfilt(sos, x)) < -80
        )


@pytest.mark.parametrize(
    ("before", "after"), [(48000, 64), (44100, 64), (44100, 48000), (16000, 8000), (100, 16000)]
)
def test_polyphase_matches_scipy(before, after, noise, error_db):
    x = noise(before + 7, 1, 2)
    expected = scipy.signal.resample_poly(x.astype(float), after, before, axis=0)
    assert (
        error_db(chain(nodes.resample(rate=after, method="polyphase"))(x, before), expected) < -80
    )


def test_pcen_matches_librosa_and_gfcc_scipy(noise, error_db):
    x = noise(32000) * np.hanning(32000)
    rms = Graph("cochleagram", {"energy.scale": "rms"})(x, 16000).data[:, 0].astype(float)
    pcen = librosa.pcen(rms * 2**31, sr=16000, hop_length=160, axis=0)
    assert error_db(Graph("pcen")(x, 16000), pcen) < -70
    cepstra = scipy.fft.dct(np.cbrt(rms), norm="ortho")[:, :13]
    assert error_db(Graph("gfcc")(x, 16000), cepstra) < -110


@pytest.mark.parametrize("window", ["rectangular", "hann", "hamming"])
def test_centred_frames_match_librosas(window, noise, error_db):
    x = noise(4001)
    taper = scipy.signal.get_window(window, 400, fftbins=False)
    frames = librosa.util.frame(np.pad(x, (200, 359)) ** 2, frame_length=400, hop_length=160)
    ours = chain(nodes.frame_energy(window=window, centred=True, scale="power"))(x, 16000)
    assert error_db(ours, (taper @ frames / taper.sum())[:26]) < -110


def test_sum_splits_groups_as_numpy_does(noise, error_db):
    x = noise(50, 1, 23)
    expected = np.stack([group.sum(2) for group in np.array_split(x, 5, axis=2)], axis=2)
    assert error_db(chain(nodes.sum(groups=5))(x, 100), expected) < -120


def random_expression(random, depth):
    if depth == 0:
        return random.choice(["x", "x", "f / 1000", "t", "a", "pi", "0.5", "3", "1e-2"])
    forms = ["({} + {})", "({} - {})", "{} * {}", "{} / (abs({}) + 0.1)", "-({})**2", "min({}, {})"]
    forms += [
        "max({}, {})",
        "clamp({}, -1, 1)",
        "if({} > 0.123, {}, {})",
        "(1.0 * ({} <= 0.321))",
        "sin({})",
    ]
    forms += ["cos({})", "tanh({})", "exp(min({}, 3))", "sqrt(abs({}))", "log(abs({}) + 0.01)"]
    forms += ["log10(1 + abs({}))", "log1p(abs({}))", "(abs({}) + 0.1)**tanh({})", "abs({})**0.6"]
    return random.choice(forms).format(*(random_expression(random, depth - 1) for _ in range(3)))


def test_formula_matches_numpy_on_random_expressions(noise):
    random = np.random.default_rng(3)
    signal = Signal(4 * noise(300, 1, 19), 100, np.geomspace(50, 8000, 19))
    a = random.normal(size=19)
    names = vars(np) | {"min": np.minimum, "max": np.maximum, "clamp": np.clip, "a": a}
    names |= {
        "x": signal.data.astype(float),
        "f": signal.frequencies,
        "t": signal.times[:, None, None],
    }
    for _ in range(400):
        text = random_expression(random, random.integers(1, 5))
        expected = np.broadcast_to(eval(text.replace("if(", "where("), names), signal.shape)
        error = chain(nodes.formula(expr=text, a=a))(signal).data - expected
        assert np.sum(error**2) <= 1e-9 * np.sum(expected**2), text

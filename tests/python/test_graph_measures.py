"""Each shipped graph, by the measurement that its field would judge it by.

The cookbook's table states these figures, so change them together.
"""

import re

import numpy as np
import pyloudnorm
import pytest
import scipy.signal
from measures import db, gaussian, impulse, level, spectrum_db, steady, synthetic_music, tone

from earflow import Graph, chain, nodes, shipped_graphs

AUDIOMETRIC_HZ = [250, 500, 1000, 2000, 4000, 6000]
pytestmark = pytest.mark.filterwarnings("ignore:.*the bands add up to a response that is off")


def test_each_has_a_test_here_and_a_row_in_the_cookbook(source):
    rows = re.findall(r"^\| `(\w+)` \|", (source / "docs/cookbook.md").read_text(), re.MULTILINE)
    assert sorted(rows) == sorted(shipped_graphs())
    assert [name for name in rows if f"test_{name}" not in globals()] == []


def response_db(name, rate, values=None):
    return spectrum_db(Graph(name, values)(impulse(rate, rate // 4), rate))


def tone_out(graph, hz, level_db, rate=48000):
    return level(steady(graph(tone(hz, level_db, rate), rate)))


def test_gammatone():
    power = 10 ** (response_db("gammatone", 48000) / 10)
    erb = 24.7 * (4.37e-3 * power.argmax(0) + 1)
    np.testing.assert_allclose(power.sum(0) / power.max(0), erb, rtol=0.01)


def test_aligned_gammatone():
    bands = Graph("aligned_gammatone")(impulse(24000, 4800), 48000).data[:, 0]
    assert set(bands.argmax(0)) == {4800}
    assert np.abs(np.abs(scipy.signal.hilbert(bands, axis=0)).argmax(0) - 4800).max() < 48


def test_cochleagram():
    graph = Graph("cochleagram")
    for hz in np.geomspace(100, 7000, 60):
        assert -1.5 < steady(graph(tone(hz, -30, 48000), 48000)).mean(0).max() + 30 < 0.1


def test_gfcc(spoken):
    roots = np.cbrt(Graph("cochleagram", {"energy.scale": "rms"})(spoken, 16000).data)
    assert 0.94 < Graph("gfcc")(spoken, 16000).data.var(0).sum() / roots.var(0).sum() < 1


def test_pcen(spoken):
    noisy = spoken + gaussian(len(spoken)) / 100
    near, far = (Graph("pcen")(noisy * gain, 16000).data for gain in (1, 0.01))
    assert level(near - far) - level(near) < db(0.07)


def test_envelope():
    def late_ms(values):
        # The same noise under a modulation and its inverse, so that its own wobble cancels.
        graph, hiss = Graph("envelope", {"rate": 600.615, **values}), gaussian(8 * 16000)
        wave = np.cos(2 * np.pi * 4 * np.arange(len(hiss)) / 16000)
        up, down = (graph(hiss * (1 + sign * wave), 16000) for sign in (1, -1))
        at_4_hz = (up.data - down.data)[:, 0, 0] @ np.exp(-2j * np.pi * 4 * up.times)
        return -1000 * np.angle(at_4_hz) / (2 * np.pi * 4)

    low = {"mix.groups": 4}
    late = [late_ms(values) for values in (low, {}, low | {"align": "peaks"}, {"align": "peaks"})]
    np.testing.assert_allclose(late, [13, 5, 2, 1], atol=0.5)


def test_ratio_mask(spoken):
    hiss = gaussian(len(spoken))
    hiss *= 10 ** ((level(spoken) - level(hiss)) / 20)
    out = Graph("ratio_mask")({"speech": spoken, "noise": hiss}, 16000)["out"].data.ravel()
    assert level(spoken) - level(out - spoken) > 12


def test_mix_at_snr(spoken):
    for snr_db in -10, 20:
        out = Graph("mix_at_snr", {"snr_db": snr_db})(
            {"speech": spoken, "noise": gaussian(99999)}, 16000
        )
        assert level(spoken) - level(out.data.ravel() - spoken) == pytest.approx(snr_db, abs=0.001)


def test_calibrate(spoken):
    assert 100 + level(Graph("calibrate")(spoken, 16000).data) == pytest.approx(65, abs=0.001)


def change_of_white_noise(name, rate, bands, edges):
    """In dB, between each two edges."""
    hiss = gaussian(8 * rate)
    out = Graph(name, {"bands": bands})(hiss, rate).data.ravel()
    before, after = (
        np.add.reduceat(np.abs(np.fft.rfft(x)) ** 2, (8 * edges).astype(int))[:-1]
        for x in (hiss, out)
    )
    return 10 * np.log10(after / before)


THIRD_OCTAVES = np.geomspace(200, 6000, 16)
VOCODED = [(16000, 3), (16000, 8), (16000, 19), (16000, 32), (44100, 4), (44100, 16)]


@pytest.mark.parametrize(("rate", "bands"), VOCODED)
def test_noise_vocoder(rate, bands):
    assert np.abs(change_of_white_noise("noise_vocoder", rate, bands, THIRD_OCTAVES)).max() < 1.5


@pytest.mark.parametrize(("rate", "bands"), VOCODED)
def test_tone_vocoder(rate, bands):
    places = np.linspace(*np.log10(np.array([100, 7000]) / 165.4 + 0.88), bands + 1)
    edges = 165.4 * (10**places - 0.88)
    assert np.abs(change_of_white_noise("tone_vocoder", rate, bands, edges)).max() < 1.5


@pytest.mark.parametrize("name", ["noise_vocoder", "tone_vocoder"])
def test_the_vocoders_keep_each_bands_envelope_and_not_the_waveform(name, spoken):
    bank = nodes.filter_bank(bands=8, low=100, high=7000, order=3)
    envelopes = chain(bank, nodes.frame_energy(window_ms=60, scale="rms"))
    out = Graph(name)(spoken, 16000)
    before, after = envelopes(spoken, 16000).data[:, 0], envelopes(out).data[:, 0]
    assert min(np.corrcoef(a, b)[0, 1] for a, b in zip(before.T, after.T, strict=True)) > 0.85
    assert level(out.data) == pytest.approx(level(spoken), abs=1)
    assert abs(np.corrcoef(out.data.ravel(), spoken)[0, 1]) < 0.2


def test_vocoder():
    edges = np.geomspace(200, 6000, 60)
    depths = [np.ptp(change_of_white_noise("vocoder", 16000, bands, edges)) for bands in (16, 8)]
    np.testing.assert_allclose(depths, [4, 25], atol=1)


@pytest.mark.parametrize("bands", [48, 96, 128])
def test_hearing_aid(bands):
    graph = Graph("hearing_aid", {"audiogram": 0, "bands": bands})
    for hz in AUDIOMETRIC_HZ:
        quiet_gain = tone_out(graph, hz, -60) + 60
        for given in -41, -30, -20, -10:
            expected = min(given, -37 + (given + 37) / 3)
            # Above the threshold, this is what moving that by 1 dB would do.
            assert tone_out(graph, hz, given) - quiet_gain == pytest.approx(expected, abs=2 / 3)


def test_the_hearing_aid_compresses_speech_and_keeps_to_its_ceiling(spoken):
    def at(spl):
        return spoken * 10 ** ((spl - 100 - level(spoken)) / 20)

    unfitted = Graph("hearing_aid", {"audiogram": 0})
    lost = [level(at(spl)) - level(unfitted(at(spl), 16000).data) for spl in (45, 65, 80)]
    np.testing.assert_allclose(lost, [0, 3.5, 11], atol=1)
    for values, ceiling_db in ({}, -1), ({"ceiling_db": -12}, -12):
        aided = Graph("hearing_aid", {"audiogram": 80, **values})(at(85), 16000)
        assert ceiling_db - 0.1 < float(Graph("loudness")(aided)["true_peak"]) <= ceiling_db


def test_hearing_loss():
    for audiogram, tolerance in ([20, 25, 35, 45, 55, 60], 1), ([10, 10, 20, 50, 80, 90], 3):
        graph = Graph("hearing_loss", {"audiogram": audiogram})
        for hz, loss in zip(AUDIOMETRIC_HZ, audiogram, strict=True):
            for spl in loss, (loss + 105) / 2, 105:
                expected = 105 * (spl - loss) / (105 - loss)
                assert 100 + tone_out(graph, hz, spl - 100) == pytest.approx(
                    expected, abs=tolerance
                )


def test_dau1997():
    graph, carrier = Graph("dau1997", {"bank.frequencies": [5000]}), tone(5000, -35, 16000, 3)
    unmodulated = steady(graph(carrier, 16000))
    for index, hz in enumerate([5, 10, *(50 / 3 * (5 / 3) ** np.arange(6))], start=1):
        modulated = carrier * (1 + tone(hz, -23, 16000, 3))
        assert level(steady(graph(modulated, 16000)) - unmodulated, 0).argmax() == index


def test_binaural_cues():
    left = gaussian(48000)
    for itd_ms in -0.25, 0.1, 0.6:
        delayed = np.fft.rfft(left) * np.exp(-2j * np.pi * np.arange(24001) * itd_ms / 1000)
        cues = Graph("binaural_cues")(np.stack([left, np.fft.irfft(delayed) / 2], 1), 48000)
        above_300_hz = np.array(cues["itd"].frequencies) > 300
        np.testing.assert_allclose(
            np.median(cues["itd"].data[:, 0, above_300_hz], 0), itd_ms, rtol=0.015
        )
        np.testing.assert_allclose(np.median(cues["ild"].data, 0), db(2), atol=0.15)


def test_car():
    centres = np.array(Graph("car")(impulse(9), 48000).frequencies)
    levels = response_db("car", 48000)[:, (centres > 300) & (centres < 4000)]
    q10 = levels.argmax(0) / (levels > levels.max(0) - 10).sum(0)
    assert 2.8 < q10.min() < q10.max() < 3.3


def test_carfac():
    def growth(health):
        graph = Graph.from_yaml(
            Graph("carfac", {"ohc_health": health}).to_yaml().replace("ear -> out", "ear.bm -> out")
        )
        soft, loud = (
            db(steady(graph(tone(1000, spl - 107, 48000), 48000)).std(0)).ravel()
            for spl in (30, 90)
        )
        return (loud - soft)[soft.argmax()] / 60

    np.testing.assert_allclose([growth(1), growth(0)], [0.45, 1], atol=0.01)


def test_carfac_cochleagram():
    for hz in AUDIOMETRIC_HZ:
        out = Graph("carfac_cochleagram")(tone(hz, 40 - 107, 48000), 48000)
        assert 0.88 < out.frequencies[steady(out).mean(0).argmax()] / hz < 0.98


def test_resynthesis():
    for rate in 16000, 44100, 48000:
        assert np.abs(response_db("resynthesis", rate)[80:7000]).max() < 0.2


def test_subband_gain():
    ripples = [
        np.ptp(response_db("subband_gain", rate, {"db": 0})[80:7000]) for rate in (48000, 16000)
    ]
    np.testing.assert_allclose(ripples, [1.4, 19], rtol=0.03)


SLIDERS_HZ = [150, 250, 350, 450, 570, 700, 840, 1000, 1170, 1370]
SLIDERS_HZ += [1600, 1850, 2150, 2500, 2900, 3400, 4000, 4800, 5800, 7000]


def test_equalizer():
    zigzag = [12, -12] * 10
    np.testing.assert_allclose(
        response_db("equalizer", 48000, {"db": zigzag})[SLIDERS_HZ], zigzag, atol=0.2
    )


def test_equalizer_classic():
    assert np.ptp(response_db("equalizer_classic", 48000)[150:7001]) == pytest.approx(7.5, abs=0.1)


ERB_SPACED_HZ = (np.geomspace(329, 16229, 400) - 229).round().astype(int)


def kemar_error(fitted, original):
    return np.sqrt(
        np.mean((spectrum_db(fitted) - spectrum_db(original))[ERB_SPACED_HZ] ** 2, axis=0)
    )


@pytest.mark.filterwarnings("error")
def test_hrtf():
    errors = []
    for azimuth in range(0, 181, 15):
        fitted = Graph("hrtf", {"azimuth": azimuth})(impulse(44100), 44100)
        original = Graph("hrtf", {"azimuth": azimuth, "hrtf.type": "convolver"})(
            impulse(44100), 44100
        )
        errors.append(kemar_error(fitted, original))
        # The fit does not look below 100 Hz, and must not boost the bass there either.
        assert spectrum_db(fitted)[20:100].max() < spectrum_db(original)[20:1000].max() + 3
    assert np.mean(errors) < 1


def test_warp_comparison():
    out = Graph("warp_comparison")(impulse(44100), 44100)
    errors = [kemar_error(out[name], out["original"]) for name in ("prony", "warped")]
    np.testing.assert_allclose(errors, [1.1, 0.6], atol=0.05)


def test_loudness(spoken):
    at_48_khz = scipy.signal.resample_poly(spoken, 3, 1)
    ours = float(Graph("loudness")(at_48_khz, 48000)["integrated"])
    assert ours == pytest.approx(pyloudnorm.Meter(48000).integrated_loudness(at_48_khz), abs=0.1)


def test_sound_level():
    for hz, weight in (100, -19.1), (1000, 0), (10000, -2.5):
        laeq = float(Graph("sound_level")(tone(hz, -6, 48000, 2), 48000)["laeq"])
        assert laeq == pytest.approx(94 + weight, abs=0.1)


def test_zwicker():
    for hz, spl, sone in (250, 80, 14.655), (1000, 60, 4.019), (4000, 40, 1.549):
        out = Graph("zwicker")(tone(hz, spl - 100, 48000, 1), 48000)["loudness"]
        assert steady(out).mean() == pytest.approx(sone, rel=0.01)


def scores_of(name, clean, versions, **values):
    """With the clean signal at 65 dB SPL, and each version a function of that."""
    clean = Graph("calibrate")(clean, 16000).data.ravel()
    graph = Graph(name, values)
    outs = [graph({"clean": clean, "processed": version(clean)}, 16000) for version in versions]
    return np.array([float(out["stoi"] if name == "stoi" else out) for out in outs])


def in_noise(snr_db):
    return lambda x: x + 10 * gaussian(len(x)) * x.std() * 10 ** (-snr_db / 20)


def test_stoi(spoken):
    scores = scores_of("stoi", spoken, map(in_noise, range(-10, 40, 10)))
    assert all(np.diff(scores) > 0) and scores[0] < 0.7 and scores[-1] > 0.99


def test_haspi(spoken):
    aid = Graph("hearing_aid", {"audiogram": 55})
    unaided, aided = scores_of("haspi", spoken, [np.copy, lambda x: aid(x, 16000)], audiogram=55)
    assert unaided < 0.1 and aided > 0.55


def test_hasqi(spoken):
    versions = [lambda x, k=k: np.clip(x, -k * x.std(), k * x.std()) for k in (10, 3, 1, 0.3)]
    scores = scores_of("hasqi", spoken, versions)
    assert all(np.diff(scores) < 0) and scores[0] > 0.95 and scores[-1] < 0.4


def test_haaqi():
    scores = scores_of("haaqi", synthetic_music(16000), map(in_noise, range(0, 80, 20)))
    assert all(np.diff(scores) > 0) and scores[0] < 0.3 and scores[-1] > 0.8

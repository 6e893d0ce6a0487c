"""The cookbook's own graphs do what it says. kit/manual runs its commands."""

import os
import re
import subprocess
import sys
from pathlib import Path

import librosa
import numpy as np
import pytest
import scipy.signal
import yaml
from measures import db, gaussian, impulse, level, spectrum_db, steady, tone

from earflow import Graph, chain, nodes


@pytest.fixture(autouse=True)
def recipes(source, in_a_folder_of_its_own):
    """Saves each graph under the name that the text before it gives."""
    for page in (source / "docs/cookbook").glob("*.md"):
        pattern = r"as\s`(\w+\.yaml)`:\n\n```yaml\n(.*?)```"
        for name, text in re.findall(pattern, page.read_text(), re.DOTALL):
            Path(name).write_text(text)
            assert len(yaml.safe_load(text)["nodes"]) <= 15


def test_the_crossover_adds_up_flat_and_treats_each_driver_apart():
    def ways(samples, **values):
        out = Graph("crossover.yaml", values)(samples, 48000)
        return [out[name].data.ravel() for name in ("woofer", "midrange", "tweeter")]

    click = impulse(48000, 100) / 10
    plain = ways(click, low_hz=200, high_hz=2000, delay_ms=0)
    np.testing.assert_allclose(spectrum_db(sum(plain)), -20, atol=0.001)
    assert spectrum_db(plain[0])[200] == pytest.approx(-26.02, abs=0.01)
    assert spectrum_db(plain[2])[2000] == pytest.approx(-26.02, abs=0.01)
    moved = ways(click, low_hz=200, high_hz=2000, polarity=[1, -1, 1])
    for way, hz, ms, sign in (0, 100, 0, 1), (1, 700, 0.15, -1), (2, 8000, 0.23, 1):
        change = np.fft.rfft(moved[way])[hz] / np.fft.rfft(plain[way])[hz]
        assert change == pytest.approx(sign * np.exp(-2j * np.pi * hz * ms / 1000), abs=1e-3)
    loud = ways(sum(tone(hz, 0, 48000) for hz in (80, 1000, 7001)))
    np.testing.assert_allclose([db(np.abs(way).max()) for way in loud], [-1, -3, -9], atol=0.1)


def test_the_loudspeaker_comes_out_flat(program):
    program("response", "box.yaml", "-o", "measured.wav")
    out = Graph("compare.yaml")(impulse(48000), 48000)
    assert np.ptp(spectrum_db(out["measured"])[40:16000]) > 13
    assert np.ptp(spectrum_db(out["corrected"])[40:16000]) < 1


def test_the_multiband_compressor_keeps_the_balance_and_its_bands_apart():
    def gains(bass_db):
        left = tone(30, bass_db, 48000, 2) + tone(8000, -60, 48000, 2)
        x = np.stack([left, left / 10], 1)
        out = Graph("multiband.yaml")(x, 48000)["out"].data[48000:]
        return (spectrum_db(out) - spectrum_db(x[48000:]))[[30, 8000]]

    soft, loud = gains(-60), gains(-10)
    np.testing.assert_allclose([*soft, loud[1]], 3, atol=0.05)
    assert loud[0, 0] == pytest.approx(loud[0, 1], abs=0.01)
    assert loud[0, 0] - gains(-20)[0, 0] == pytest.approx(-7.5, abs=0.2)


def test_each_channel_of_5_1_has_the_interaural_delay_of_its_place():
    graph, low_pass = Graph("surround.yaml"), chain(nodes.filter(hz=1000))
    for channel, azimuth in enumerate(np.radians([30, -30, 0, 0, 70, -70])):  # 110 mirrors 70.
        ears = low_pass(graph(np.outer(impulse(2000), np.eye(6)[channel]), 44100)).data[..., 0]
        lag = scipy.signal.correlate(ears[:, 1], ears[:, 0]).argmax() - 1999
        # For a sphere, Woodworth's formula holds at high frequencies, and Kuhn's at low ones.
        bounds = 0.0875 / 343 * np.array([azimuth + np.sin(azimuth), 3 * np.sin(azimuth)])
        assert min(bounds) <= lag / 44100 <= max(bounds)


def test_the_chimaera_is_the_one_that_scipy_makes(spoken, error_db):
    hiss, graph = gaussian(len(spoken)), Graph("chimaera.yaml")
    edges = 165.4 * (np.geomspace(*(np.array([80, 7000]) / 165.4 + 0.88), 9) - 0.88)
    expected = 0
    for band in range(8):
        sos = scipy.signal.butter(4, edges[band : band + 2], "band", fs=16000, output="sos")
        first, second = scipy.signal.hilbert(scipy.signal.sosfilt(sos, [spoken, hiss]))
        expected += np.abs(first) * np.cos(np.angle(second))
    assert error_db(graph({"envelope_of": spoken, "fine_of": hiss}, 16000), expected) < -80


def test_gfcc_and_its_deltas_are_one_array(spoken, error_db):
    out = Graph("gfcc_deltas.yaml")(spoken, 16000)
    gfcc = Graph("gfcc")(spoken, 16000).data.astype(float)
    deltas = [librosa.feature.delta(gfcc, order=order, axis=0, mode="nearest") for order in (1, 2)]
    for ours, theirs in zip(np.split(out.data, 3, axis=2), [gfcc, *deltas], strict=True):
        assert error_db(ours, theirs) < -80
    assert list(out.band_labels[::13]) == ["c0", "Δc0", "ΔΔc0"]


def test_the_notched_noise_and_its_tone_have_their_levels():
    masker = Graph("notched.yaml", {"tone_spl": -200, "noise.seconds": 20, "seed": 1})()
    hz, density = scipy.signal.welch(steady(masker).ravel(), 48000, nperseg=4800)
    for low, high in (900, 1500), (2500, 3100):
        assert 100 + 10 * np.log10(density[(hz > low) & (hz < high)].mean()) == pytest.approx(
            30, abs=0.2
        )
    assert 100 + 10 * np.log10(density[(hz > 1800) & (hz < 2200)].max()) < 30 - 40
    probe = Graph("notched.yaml", {"noise_spl": -300})().data.ravel()
    assert 100 + level(probe[8160:15840]) == pytest.approx(60, abs=0.01)
    assert np.abs(np.delete(probe, np.s_[7200:16800])).max() < 1e-9
    # The ramps keep the tone's splatter out of the bands of noise.
    bins = spectrum_db(np.pad(probe, (0, 24000)))
    assert bins[2400:].max() < bins[2000] - 80


def test_the_clicks_alternate():
    train = Graph("clicks.yaml")().data.ravel()
    starts = np.round(np.arange(111) * 48000 / 11.1).astype(int)
    assert np.count_nonzero(train) == 5 * 111
    assert np.array_equal(
        train[starts[:, None] + np.arange(5)].T, [0.5 * (-1) ** np.arange(111)] * 5
    )


def test_the_study_scores_what_the_steps_give_one_by_one(source, build):
    page = [source / "tests/follow_page.sh", source / "docs/cookbook/scores.md"]
    tools = {"PATH": f"{build}/bin:{os.environ['PATH']}", "PYTHON": sys.executable}
    subprocess.run(["bash", *page], check=True, env=os.environ | tools)
    assert Path("study.png").read_bytes().startswith(b"\x89PNG")
    table = np.genfromtxt("study.csv", delimiter=",", skip_header=1)[:, 1:]
    mild, severe = table.mean(0).reshape(2, 3)
    assert all(np.diff(mild) > 0) and all(np.diff(severe) > 0) and all(severe < mild)

    loss = {"audiogram": [45, 50, 60, 70, 80, 85]}
    clean = Graph("calibrate")("sentences/boat.wav")
    noisy = Graph("mix_at_snr", {"snr_db": 4})({"speech": clean, "noise": "masker.wav"})
    score = Graph("haspi", loss)({"clean": clean, "processed": Graph("hearing_aid", loss)(noisy)})
    assert table[0, 4] == pytest.approx(float(score), abs=1e-5)

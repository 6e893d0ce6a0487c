"""The generator's waves, as a maker of stimuli would check them."""

import numpy as np
import pytest
import scipy.signal
import scipy.stats
from measures import level, spectrum_db

from earflow import Graph, GraphWarning


def generator(**values):
    text = "nodes: {g: {type: generator}, out: {type: sink}}\nconnections: [g -> out]"
    return Graph.from_yaml(text).with_values({f"g.{key}": value for key, value in values.items()})


def wave(**values):
    return generator(**values)().data.squeeze()


def test_gaussian_noise_is_normal_white_and_its_own_in_each_channel_and_band():
    x = wave(wave="gaussian", amplitude=0.1, seconds=2, channels=2, bands=2).reshape(-1, 4)
    assert scipy.stats.kstest(x.ravel(), scipy.stats.norm(0, 0.1).cdf).pvalue > 0.01
    assert np.abs(np.corrcoef(np.hstack([x[1:], x[:-1]]).T) - np.eye(8)).max() < 0.015


@pytest.mark.parametrize("rate", [8000, 48000, 192000])
def test_pink_noise_falls_by_3_db_an_octave_and_has_its_rms(rate):
    # One seed gives one white noise, so the ratio of the two is the filter, free of chance.
    white, pink = (wave(wave=name, rate=rate, seconds=8) for name in ("gaussian", "pink"))
    hz, cross = scipy.signal.csd(white, pink, rate, nperseg=rate)
    power = np.abs(cross / scipy.signal.welch(white, rate, nperseg=rate)[1]) ** 2
    per_octave = 10 * np.log10((power * hz)[20 : int(0.45 * rate)])
    assert np.abs(per_octave - np.median(per_octave)).max() < 0.3
    assert level(pink) == pytest.approx(0, abs=0.25)


def test_short_bursts_of_pink_noise_have_no_offset():
    bursts = generator(wave="pink", seconds=0.2, channels=64)().data
    assert np.abs(bursts.mean(0)).max() < 0.05


def test_a_value_that_the_wave_does_not_use_is_pointed_out():
    with pytest.warns(GraphWarning, match="low has no effect with wave: pink; for a band of noise"):
        wave(wave="pink", low=500)
    with pytest.warns(GraphWarning, match="seed has no effect with wave: sine"):
        wave(seed=2)


def test_clicks_start_at_the_nearest_frames_and_do_not_drift():
    x = wave(wave="clicks", frequency=11.1, click_ms=0.1, amplitude=0.5, seconds=20)
    starts = np.round(np.arange(222) * 48000 / 11.1)
    assert np.array_equal(np.flatnonzero(x), (starts[:, None] + np.arange(5)).ravel())
    assert set(x) == {0, 0.5}


def test_harmonics_are_cosines_of_equal_amplitude(error_db):
    times = np.arange(48000) / 48000
    expected = np.cos(2 * np.pi * 123.4 * np.arange(3, 9)[:, None] * times).mean(0)
    assert error_db(wave(wave="harmonics", frequency=123.4, low=300, high=1000), expected) < -130
    bins = spectrum_db(wave(wave="harmonics", frequency=200))
    assert np.array_equal(np.flatnonzero(bins > bins.max() - 100), np.arange(200, 20001, 200))


def test_ramps_are_raised_cosines_within_its_time(error_db):
    window = scipy.signal.windows.tukey(9600, 2 * 480 / 9599)
    assert error_db(wave(seconds=0.2, ramp_ms=10), wave(seconds=0.2) * window) < -130


def test_a_random_seed_is_new_for_each_run_and_node_but_lasts_through_the_passes():
    graph = Graph.from_yaml("""
nodes:
  g: &noise {type: generator, wave: gaussian, seed: random, seconds: 0.01}
  h: *noise
  rms: {type: summary, statistic: rms}
  scaled: {type: formula, expr: x / y}
  out: {type: sink}
  other: {type: sink}
connections: [g -> scaled -> out, g -> rms -> scaled.y, h -> other]""")
    first, second = graph(), graph()
    assert level(first["out"].data) == pytest.approx(0, abs=1e-5)
    noises = [run[sink].data.ravel() for run in (first, second) for sink in run]
    assert np.abs(np.corrcoef(noises) - np.eye(4)).max() < 0.4
    assert np.array_equal(wave(wave="pink", seed=7), wave(wave="pink", seed=7))

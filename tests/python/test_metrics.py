"""Scores and loudness in one call."""

import numpy as np
import pyloudnorm
import pystoi
import pytest

from earflow import Graph, Signal, metrics
from earflow._native import core

LOSS = {250: 20, 4000: 55}


@pytest.fixture
def pair(spoken, noise):
    clean = Graph("calibrate")(spoken[:24000], 16000).audio
    return clean, clean + noise(len(clean)) / 20


def test_scores_and_loudness_are_those_of_other_programs(pair):
    assert metrics.stoi(*pair, rate=16000) == pytest.approx(pystoi.stoi(*pair, 16000), abs=1e-4)
    expected = pystoi.stoi(*pair, 16000, extended=True)
    assert metrics.estoi(*pair, 16000) == pytest.approx(expected, abs=1e-4)
    both = np.stack(pair, axis=1)
    expected = pyloudnorm.Meter(16000).integrated_loudness(both)
    assert metrics.lufs(both, rate=16000) == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize("name", ["haspi", "hasqi", "haaqi"])
def test_a_score_is_that_of_its_graph_for_each_ear_and_for_any_input(name, pair):
    clean, noisy = pair
    values = {"audiogram": LOSS, "calibration_db": 103, "seed": 5}
    values |= {} if name == "haspi" else {"equalise": False}
    expected = float(Graph(name, values)(clean, noisy, rate=16000))
    Signal(clean, 16000).save("clean.wav")
    score = getattr(metrics, name)
    mono = score("clean.wav", Signal(noisy, 16000), **values)
    assert type(mono) is float and mono == expected
    ears = score(clean, np.stack([noisy, noisy], 1), 16000, audiogram_right=50, **values)
    right = score(clean, noisy, 16000, **values | {"audiogram": 50})
    assert ears == pytest.approx([mono, right], abs=0.005)  # Each ear has its own faint noise.


def test_a_tone_of_40_db_is_one_sone():
    tone = np.sqrt(2) * np.sin(2 * np.pi * 1000 * np.arange(48000) / 48000)
    loudness = metrics.zwicker(tone, rate=48000, calibration_db=40)
    assert loudness["n5"] == pytest.approx(1, abs=0.02) and type(loudness["n5"]) is float
    assert loudness["specific"].shape == (500, 1, 240)
    assert f"{Graph('zwicker', {'calibration_db': 40})(tone, 48000)['n5']:.1f}" == "1.0"


def test_a_repeated_call_designs_nothing_anew(pair):
    def call_all():
        metrics.stoi(*pair, 16000), metrics.estoi(*pair, 16000)
        metrics.lufs(pair[0], 16000), metrics.zwicker(pair[0], 16000)
        for score in metrics.haspi, metrics.hasqi, metrics.haaqi:
            score(*pair, 16000, audiogram=dict(LOSS))
            score(pair[0][:-99], pair[1][:-99], 16000, audiogram=np.arange(6) * 10)

    at_first = core.designs_made()
    call_all()
    designed = core.designs_made()
    call_all()
    assert at_first < designed == core.designs_made()

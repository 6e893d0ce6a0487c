"""The four scores against pystoi and pyclarity. ./dev scores does the same for many more pairs."""

import numpy as np
import pytest
from clarity.evaluator.haspi.eb import resample_24khz
from measures import synthetic_music
from score_pairs import (
    AUDIOGRAMS,
    clipping,
    delay,
    hearing_aid,
    noise,
    of_pyclarity,
    of_pystoi,
    ours,
    pair,
    recorded_speech,
    reverberation,
    synthetic_speech,
)


@pytest.mark.parametrize(
    ("sound", "treatment", "rate"),
    [
        (recorded_speech, noise, 8000),
        (recorded_speech, reverberation, 10000),
        (synthetic_speech, clipping, 16000),
        (synthetic_speech, noise, 22050),
        (recorded_speech, delay, 24000),
        (synthetic_music, noise, 44100),
        (recorded_speech, hearing_aid, 48000),
        (recorded_speech, noise, 15991),
    ],
)
def test_stoi_and_estoi_are_those_of_pystoi(sound, treatment, rate):
    given = *pair(sound, treatment, AUDIOGRAMS["mild"], rate), rate
    np.testing.assert_allclose(ours("stoi", *given), of_pystoi(*given), rtol=0, atol=0.0001)


@pytest.mark.parametrize(
    ("name", "sound", "treatment", "listener", "rate"),
    [
        ("haspi", recorded_speech, noise, "normal", 16000),
        ("haspi", recorded_speech, hearing_aid, "severe", 44100),
        ("hasqi", synthetic_speech, clipping, "moderate", 48000),
        ("hasqi", recorded_speech, delay, "severe", 24000),
        ("haaqi", synthetic_music, reverberation, "mild", 44100),
    ],
)
def test_the_hearing_aid_scores_are_those_of_pyclarity(name, sound, treatment, listener, rate):
    audiogram = AUDIOGRAMS[listener]
    given = *pair(sound, treatment, audiogram, rate), rate
    theirs = of_pyclarity(name, *given, audiogram)
    assert 0.1 < theirs < 0.9  # Nearer to an end, a wrong model could pass.
    assert ours(name, *given, audiogram=audiogram) == pytest.approx(theirs, abs=0.005)


def test_calibration_db_is_level1_and_equalise_false_is_equalisation_2():
    audiogram = AUDIOGRAMS["moderate"]
    clean, processed = pair(recorded_speech, clipping, audiogram, 16000)
    given = clean / clean.std(), processed / clean.std(), 16000
    score = ours("hasqi", *given, audiogram=audiogram, calibration_db=65, equalise=False)
    assert score == pytest.approx(
        of_pyclarity("hasqi", *given, audiogram, equalise=False, level1=65), abs=0.005
    )


@pytest.mark.parametrize("frames", [23039, 23040, 23041])
def test_a_signal_may_end_just_where_one_of_the_stretches_does_that_the_model_works_in(frames):
    clean = synthetic_music(24000)[1000 : 1000 + frames] / 50
    given = clean, clipping(clean, 24000, AUDIOGRAMS["normal"]), 24000
    theirs = of_pyclarity("hasqi", *given, AUDIOGRAMS["normal"])
    assert ours("hasqi", *given) == pytest.approx(theirs, abs=0.0005)  # One segment is little.


@pytest.mark.parametrize("rate", [16000, 44100, 96000])
def test_the_change_of_rate_keeps_the_level_as_pyclarity_does(rate):
    """With one seed, HASPI shows a thousandth of a dB: it moves what is counted as audible."""
    audiogram = {250: -10, 1000: -5, 6000: 10}
    sounds = pair(recorded_speech, noise, audiogram, rate)
    converted = [resample_24khz(sound.astype(float), rate)[0] for sound in sounds]
    assert ours("haspi", *sounds, rate, audiogram=audiogram) == pytest.approx(
        ours("haspi", *converted, 24000, audiogram=audiogram), abs=0.0002
    )

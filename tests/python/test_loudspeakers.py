"""warp_design on rooms and loudspeakers, and convolver on a surround mix."""

import numpy as np
import pytest
import soundfile
from measures import gaussian, impulse, spectrum_db

from earflow import Graph, GraphWarning, chain, nodes

RATE = 48000
MODES = [(38, 8, 6), (67, 10, 9), (112, 12, -8)]


def measured(peaks, *more):
    """Writes the response of resonances, each as Hz, Q and dB, and gives it."""
    filters = {f"n{hz}": nodes.biquad(hz=hz, q=q, db=gain) for hz, q, gain in peaks}
    response = chain(*more, **filters)(impulse(RATE, 100), RATE).data.ravel()
    soundfile.write("h.wav", response, RATE, "FLOAT")
    return response


def designed_db(**values):
    return spectrum_db(chain(nodes.warp_design(file="h.wav", **values))(impulse(RATE), RATE))


@pytest.mark.parametrize(
    "values",
    [
        {"low": 20, "high": 200},
        {"low": 20, "order": 6},
        {"low": 20, "high": 300, "fit": "prony"},
        {"low": 20, "high": 300, "form": "wfir", "order": 200},
    ],
)
@pytest.mark.filterwarnings("error")
def test_three_room_modes_are_fitted_within_a_third_of_a_db(values):
    wanted = spectrum_db(measured(MODES))
    assert np.abs(designed_db(**values) - wanted)[20:301].max() < 0.3


def test_a_poor_fit_outside_the_range_gets_a_warning_that_says_where():
    measured([(38, 8, 6), (400, 2, 6), (900, 2, -6)])
    with pytest.warns(GraphWarning, match=r"is 6.\d dB off at 38 Hz, outside .* set 'low'"):
        designed_db(order=4)
    measured([*MODES, (5000, 4, 9)])
    with pytest.warns(
        GraphWarning, match=r"off at \d{4} Hz, outside the 20 to 200 Hz .* set 'high'"
    ):
        designed_db(low=20, high=200, order=6)


def test_a_correction_flattens_its_range_and_leaves_the_rest_alone():
    before = spectrum_db(measured([*MODES, (3000, 2, 6)]))
    correction = designed_db(invert=True, low=25, high=300, smoothing=0)
    assert np.abs(before + correction)[25:301].max() < 0.5
    assert np.abs(correction[600:]).max() < 0.2
    graph = chain(nodes.warp_design(file="h.wav", invert=True, order=2))
    assert graph(impulse(1000), RATE).data.argmax() == 0


def test_a_correction_keeps_to_its_boost_and_smooths_a_narrow_notch():
    measured([(200, 1, -20), (4000, 60, -20)])
    correction = designed_db(invert=True, low=50, max_boost_db=6, smoothing="1/3")
    assert 5.5 < correction[200] <= correction.max() < 6.001
    assert correction[4000] - correction[8000] < 2


def test_azimuths_is_the_sum_of_one_convolver_for_each_channel(error_db):
    head = Graph("warp_comparison").inspect(48000)["nodes"]["measured"]["parameters"]["file"]
    x, azimuths = gaussian(3000, 3), [30, -30, 110]
    for rate in 44100, 16000:
        out = chain(nodes.convolver(file=head, azimuths=azimuths, azimuth=10))(x, rate)
        apart = [
            chain(nodes.convolver(file=head, azimuth=a + 10))(x[:, c], rate).data
            for c, a in enumerate(azimuths)
        ]
        assert list(out.channel_labels) == ["left", "right"]
        # At another rate, each of those drops its own share of the ringing before time 0.
        assert error_db(out, sum(apart)) < (-120 if rate == 44100 else -55)
    stream = chain(nodes.convolver(file=head, azimuths=[0, 0, 0])).stream(rate=44100, channels=3)
    stream.set("convolver.azimuths", azimuths)
    long = np.tile(x, (5, 1))
    there = chain(nodes.convolver(file=head, azimuths=azimuths))(long, 44100)
    assert error_db(stream.process(long)[-2000:], there.data[-2000:]) < -100

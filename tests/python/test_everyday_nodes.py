"""The nodes of everyday work against SciPy, librosa and ffmpeg, and by what they are for."""

import subprocess
from pathlib import Path

import librosa
import numpy as np
import pytest
import scipy.signal
from measures import db, gaussian, impulse, level, spectrum_db, steady, tone

from earflow import Graph, Signal, chain, nodes


def ffmpeg(samples, rate, filters):
    channels = str(samples.shape[1])
    command = ["ffmpeg", "-v", "error", "-f", "f32le", "-ar", str(rate), "-ac", channels, "-i", "-"]
    command += ["-af", filters, "-f", "f64le", "-"]
    output = subprocess.run(command, input=samples.tobytes(), capture_output=True, check=True)
    return np.frombuffer(output.stdout).reshape(len(samples), -1)


def report(graph, node, rate, **more):
    return graph.inspect(rate, **more)["nodes"][node]["report"]


@pytest.mark.parametrize(
    ("kind", "theirs"),
    [
        ("peak", "equalizer=g=-9:"),
        ("low_shelf", "lowshelf=g=-9:"),
        ("high_shelf", "highshelf=g=-9:"),
        ("lowpass", "lowpass="),
        ("highpass", "highpass="),
        ("bandpass", "bandpass="),
        ("notch", "bandreject="),
        ("allpass", "allpass="),
    ],
)
def test_biquad_matches_ffmpeg_and_its_own_section(kind, theirs, noise, error_db):
    x = noise(20000, 2)
    for hz, q in (20, 0.7071), (15000, 6):
        graph = chain(nodes.biquad(kind=kind, hz=hz, q=q, db=-9 if "g=" in theirs else 0))
        ours = graph(x, 48000)
        assert error_db(ours, ffmpeg(x, 48000, f"{theirs}f={hz}:t=q:w={q}:r=f64")) < -120
        sos = report(graph, "biquad", 48000)["sos"]
        assert error_db(ours, scipy.signal.sosfilt(sos, x.astype(float), axis=0)) < -120


@pytest.mark.parametrize("kind", ["peak", "low_shelf", "lowpass", "highpass"])
def test_biquad_sweeps_without_a_click(kind):
    x = tone(100, -10, 48000, 1)
    gain = 12 if "pass" not in kind else 0
    stream = chain(nodes.biquad(kind=kind, hz=10000, q=2, db=gain)).stream(rate=48000, channels=1)
    parts = []
    for part, hz in zip(np.split(x, 4), (10000, 30, 5000, 100), strict=True):
        stream.set("biquad.hz", hz)
        parts.append(stream.process(part))
    out = np.concatenate(parts).ravel()
    above = scipy.signal.sosfilt(scipy.signal.butter(8, 4000, "high", fs=48000, output="sos"), out)
    assert db(above[6000:]).max() < -70
    at_rest = chain(nodes.biquad(kind=kind, hz=100, q=2, db=gain))(x, 48000).data.ravel()
    np.testing.assert_allclose(out[-1000:], at_rest[-1000:], atol=1e-4)


def test_matrix_matches_ffmpeg_and_works_on_bands(noise, error_db):
    x = noise(1001, 3)
    theirs = ffmpeg(x, 8000, "pan=stereo|c0=0.5*c0+0.25*c2|c1=0.7*c0-1*c1")
    mix = chain(nodes.matrix(gains=[[0.5, 0, 0.25], [0.7, -1, 0]]))
    assert error_db(mix(x, 8000), theirs) < -120
    gains, bands = noise(4, 3), noise(50, 3, 19)
    expected = np.einsum("oi,fib->fob", gains, bands)
    assert error_db(chain(nodes.matrix(gains=gains))(bands, 100), expected) < -120


def test_matrix_glides():
    stream = chain(nodes.matrix(gains=[[1], [0]])).stream(rate=8000, channels=1)
    stream.process(np.ones(10))
    stream.set("matrix.gains", [[-1], [1]])
    out = stream.process(np.ones(800))[:, :, 0]
    assert np.abs(np.diff(out, axis=0, prepend=[[1, 0]])).max() < 0.02
    assert list(out[-1]) == [-1, 1]


def loud_sounds(rate, speech):
    random = np.random.default_rng(0)
    yield 10 * gaussian(rate)
    yield 3 * gaussian(rate) * np.repeat(10 ** random.uniform(-1, 1, rate // 100), 100)
    yield 100 * gaussian(rate) * (random.random(rate) < 0.002)
    yield 1.2 * np.sin(np.pi / 2 * np.arange(rate) + np.pi / 4)  # Its samples are under -1 dB.
    yield np.sign(tone(997, 0, rate, 1))
    yield 10 * speech


@pytest.mark.parametrize(("rate", "lookahead_ms"), [(16000, 2), (44100, 2), (48000, 0)])
def test_limiter_brings_the_true_peak_just_under_its_ceiling(rate, lookahead_ms, spoken):
    for x in loud_sounds(rate, spoken):
        out = chain(nodes.limiter(lookahead_ms=lookahead_ms))(x, rate)
        assert -1.1 < float(Graph("loudness")(out)["true_peak"]) <= -1
        # SciPy's filter is another, and meters differ on sound near the Nyquist frequency.
        assert db(scipy.signal.resample_poly(out.data.ravel(), 4, 1) + 1e-9).max() < -0.9


def test_limiter_leaves_quieter_sound_alone_and_lets_go_in_its_time():
    x = tone(1000, -4.2, 48000, 2) * scipy.signal.windows.tukey(96000, 0.01)
    x[24000:28800] *= 4
    x = x.astype(np.float32)
    out = chain(nodes.limiter(release_ms=50))(x, 48000).data.ravel()
    assert np.array_equal(out[:23800], x[:23800])
    assert np.array_equal(out[-20000:], x[-20000:])
    crests = np.arange(28800 + 12, 48000, 48)
    reduction = 1 - out[crests] / x[crests]
    assert reduction[60] / reduction[10] == pytest.approx(np.exp(-1), rel=0.01)


def test_limiter_links_channels_keeps_bands_apart_and_does_not_distort():
    loud, soft = tone(1000, 6, 48000), tone(300, -30, 48000)
    out = steady(chain(nodes.limiter(ceiling_db=-6))(np.stack([loud, soft], 1), 48000))
    np.testing.assert_allclose(level(out, 0).ravel(), [-9.01, -45.01], atol=0.03)
    bins = spectrum_db(out[:, 0])
    assert np.sort(bins)[-2] < bins.max() - 80
    bands = np.stack([loud, loud, soft], 1)[:, None]
    out = steady(chain(nodes.limiter(ceiling_db=[-6, -12, -6]))(bands, 48000))
    np.testing.assert_allclose(level(out, 0).ravel(), [-9.01, -15.01, -30], atol=0.03)


HILBERT = """
nodes: {in: {type: source}, h: {type: hilbert}, envelope: {type: sink}, fine: {type: sink}}
connections: [in -> h.envelope -> envelope, h.fine -> fine]"""


@pytest.mark.parametrize("frames", [1, 2, 3, 128, 129, 4096, 10007, 44100])
def test_hilbert_matches_scipy_for_any_length(frames, noise, error_db):
    x = noise(frames, 2, 3)
    analytic = scipy.signal.hilbert(x.astype(float), axis=0)
    out = Graph.from_yaml(HILBERT)(x, 16000)
    assert error_db(out["envelope"], np.abs(analytic)) < -130
    assert error_db(out["fine"], np.cos(np.angle(analytic))) < -130


def test_hilbert_has_the_fine_structure_of_pauses_too(spoken, error_db):
    bands = Graph("gammatone", {"bands": 8})(np.pad(spoken[:20000], 4000), 16000)
    expected = np.cos(np.angle(scipy.signal.hilbert(bands.data.astype(float), axis=0)))
    assert error_db(Graph.from_yaml(HILBERT)(bands)["fine"], expected) < -80
    assert not Graph.from_yaml(HILBERT)(np.zeros(100), 16000)["fine"].data.any()


@pytest.mark.parametrize(("width", "order"), [(9, 1), (9, 2), (3, 1), (3, 2), (21, 3), (101, 4)])
def test_deltas_match_librosa(width, order, noise, error_db):
    for frames in 2, 7, 300:
        x = noise(frames, 2, 19)
        theirs = librosa.feature.delta(
            x.astype(float), width=width, order=order, axis=0, mode="nearest"
        )
        assert error_db(chain(nodes.deltas(width=width, order=order))(x, 100), theirs) < -80


def test_levels_and_their_deltas_make_one_labelled_array(spoken, error_db):
    out = Graph.from_yaml("""
nodes:
  in: {type: source}
  levels: {type: graph, file: cochleagram, bands: 2, low: 500, high: 2000, bank.align: peaks}
  slopes: {type: deltas}
  all: {type: merge, axis: bands}
  out: {type: sink}
connections: [in -> levels -> all -> out, levels -> slopes -> all]""")(spoken, 16000)
    assert (out.kind, out.unit, len(out.frequencies)) == ("plain", "", 0)
    assert list(out.band_labels) == ["500 Hz", "2000 Hz", "Δ500 Hz", "Δ2000 Hz"]
    theirs = librosa.feature.delta(out.data[..., :2].astype(float), axis=0, mode="nearest")
    assert error_db(out.data[..., 2:], theirs) < -80


def test_merge_keeps_centres_that_ascend(noise):
    low, high = Signal(noise(5, 2, 2), 100, [100, 200]), Signal(noise(5, 2, 1), 100, [300])
    out = Graph.from_yaml("""
nodes: {a: {type: source}, b: {type: source}, all: {type: merge, axis: bands}, out: {type: sink}}
connections: [a -> all -> out, b -> all]""")({"a": low, "b": high})
    assert list(out.frequencies) == [100, 200, 300]
    assert np.array_equal(out.data, np.concatenate([low.data, high.data], 2))


def test_a_fractional_delay_is_exact_in_each_band(error_db):
    delays = np.array([0, 0.3, 2.5, 7, 40.75])
    hz, frames = np.array([50, 1000, 9000, 21000])[:, None, None], np.arange(2000)[:, None]

    def waves(late):
        return np.sin(2 * np.pi * hz * (frames - late) / 48000).sum(0)[:, None]

    out = chain(nodes.delay(frames=delays, fractional=True))(waves(0 * delays), 48000)
    assert error_db(out.data[100:-100], waves(delays)[100:-100]) < -80
    in_ms = chain(nodes.delay(ms=delays / 48, fractional=True))(waves(0 * delays), 48000)
    assert error_db(in_ms, out.data) < -120
    assert chain(nodes.delay(frames=3))(impulse(9), 100).data.argmax() == 3


KEYED = """
nodes: {in: {type: source}, key: {type: source}, c: {type: compressor, ratio: 4}, out: {type: sink}}
connections: [in -> c -> out, key -> c.key]"""


def test_a_compressor_follows_its_key_or_the_largest_of_its_channels(noise, error_db):
    x, plain = noise(3000, 2, 19), chain(nodes.compressor(ratio=4))

    def following(key):
        return x * plain(key, 16000).data / key

    for key in noise(3000, 2, 19), noise(3000, 1, 19), noise(3000, 2, 1), noise(3000, 1, 1):
        assert error_db(Graph.from_yaml(KEYED)({"in": x, "key": key}, 16000), following(key)) < -120
    linked = chain(nodes.compressor(ratio=4, link=True))(x, 16000)
    assert error_db(linked, following(np.abs(x).max(1, keepdims=True))) < -120
    key = noise(3000, 3, 1)
    out = Graph.from_yaml(KEYED).with_values({"c.link": True})({"in": x, "key": key}, 16000)
    assert error_db(out, following(np.abs(key).max(1, keepdims=True))) < -120


@pytest.mark.parametrize("window", ["rectangular", "hann"])
@pytest.mark.parametrize("centred", [False, True])
def test_each_band_can_have_a_window_of_its_own(window, centred, noise, error_db):
    x, lengths = noise(4001, 1, 19), np.linspace(50, 2, 19)
    settings = {"window": window, "centred": centred, "scale": "power"}
    out = chain(nodes.frame_energy(window_ms=lengths, **settings))(x, 16000).data
    assert len(out) == (26 if centred else 21)
    for band, ms in enumerate(lengths):
        alone = chain(nodes.frame_energy(window_ms=ms, **settings))(x[..., band], 16000).data
        assert error_db(out[..., band], alone[: len(out)]) < -110


def test_floor_mod_and_sign_match_numpy(noise):
    x = np.append(20 * noise(500), [0, 3, -3, 6]).astype(np.float32)
    for text, expected in {
        "floor(x)": np.floor(x),
        "floor(x * 0.1)": np.floor(x.astype(float) * 0.1),
        "sign(x)": np.sign(x),
        "mod(x, 3)": np.mod(x, 3),
        "mod(x, -0.7)": np.mod(x.astype(float), -0.7),
    }.items():
        np.testing.assert_allclose(
            chain(nodes.formula(expr=text))(x, 100).data.ravel(), expected, atol=1e-6
        )


def test_polyphase_takes_the_rate_of_an_meg_system(noise, error_db):
    # 48000 / 600.615 is no ratio of small numbers, so SciPy stands in at a rate 0.0001 Hz away.
    x = noise(4800)
    ours = chain(nodes.resample(rate=600.615, method="polyphase"))(x, 48000)
    assert ours.rate == 600.615
    assert error_db(ours, scipy.signal.resample_poly(x.astype(float), 1367, 109248)[:60]) < -80


def test_the_sections_of_parametric_eq_are_its_filter(noise, error_db):
    Path("eq.txt").write_text("Preamp: -3 dB\nChannel: R\nFilter: ON PK Fc 900 Hz Gain 6 dB Q 2\n")
    graph, x = chain(nodes.parametric_eq(file="eq.txt")), noise(2000, 2)
    for channel, sos in enumerate(report(graph, "parametric_eq", 48000, channels=2)["sos"]):
        expected = scipy.signal.sosfilt(sos, x[:, channel].astype(float))
        assert error_db(graph(x, 48000).data[:, channel], expected) < -120

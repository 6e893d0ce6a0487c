"""What researchers have in hand: open files, bytes, MATLAB's arrays and pandas' columns."""

import io
import pickle
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
import soundfile
import xarray
from matplotlib import pyplot

import earflow
from earflow import Graph, GraphError, GraphWarning, Signal, chain, nodes, read


@pytest.mark.parametrize("suffix", ["wav", "flac", "ogg", "mp3", "m4a", "npz"])
def test_a_path_an_open_file_and_bytes_are_read_alike(suffix, noise):
    path = Path(f"x.{suffix}")
    Signal(noise(70000, 2), 16000).save("x.npz" if suffix == "npz" else "first.wav")
    if suffix != "npz":
        subprocess.run(["ffmpeg", "-v", "error", "-i", "first.wav", path], check=True)
    expected = chain()(path)
    with zipfile.ZipFile("corpus.zip", "w") as archive:
        archive.write(path)
    content = path.read_bytes()
    with open(path, "rb") as file, zipfile.ZipFile("corpus.zip").open(str(path)) as member:
        for given in path, str(path), bytes(path), file, member, content, bytearray(content):
            signal = read(given)
            assert np.array_equal(signal, expected) and signal.rate == 16000
            assert signal.channel_labels == ("left", "right")
    assert np.array_equal(chain()(content), expected)
    assert np.array_equal(chain()(io.BytesIO(content)), expected)


def test_what_cannot_be_read_is_named(noise):
    Signal(noise(999), 8000).save("x.wav")
    np.save("x.npy", noise(99))
    assert read("x.npy", rate=100).rate == 100
    with open("x.wav") as text, open("x.wav", "rb") as spent:
        spent.read()
        for given, kind, cause in [
            (text, TypeError, "'rb'"),
            (spent, ValueError, r"seek\(0\)"),
            (b"", RuntimeError, "it is empty"),
            (b"\0" * 99, RuntimeError, "cannot read '<bytes>'"),
            ("gone.wav", FileNotFoundError, "gone.wav"),
            ("x.npy", RuntimeError, r"read\(path, rate=16000\)"),
            (noise(9), TypeError, "not a ndarray"),
        ]:
            with pytest.raises(kind, match=cause):
                read(given)
    with pytest.raises(ValueError, match=r"nodes.resample\(rate=16000\)"):
        read("x.wav", rate=16000)
    with pytest.warns(GraphWarning, match="truncated"):
        read(Path("x.wav").read_bytes()[:2000])


def test_a_path_that_can_also_read_stays_a_path_and_a_rate_may_be_text(tmpdir):
    Signal([0.5], "8000").save(tmpdir / "x.wav")
    assert chain()(tmpdir / "x.wav", xarray.DataArray(8000)).audio == 0.5


def test_samples_of_8_bits_and_a_rate_from_matlab_are_taken(noise):
    soundfile.write("x.wav", noise(99), 8000, "PCM_U8")
    rate, samples = scipy.io.wavfile.read("x.wav")
    scipy.io.savemat("x.mat", {"x": samples[:, None], "fs": np.uint16(rate)})
    stored = scipy.io.loadmat("x.mat")
    x, fs, graph = stored["x"], stored["fs"], chain()
    assert (x.dtype, fs.shape) == (np.uint8, (1, 1))
    for same in graph(x, fs), graph(x, rate=fs), Signal(x, fs), nodes.gain()(x, fs):
        assert np.array_equal(same.audio, soundfile.read("x.wav")[0]) and same.rate == 8000
    assert np.array_equal(graph.stream(fs).process(x), same)
    assert graph.inspect(fs) == graph.inspect(8000)


def test_a_convolver_takes_an_array_a_signal_or_an_open_file(noise, error_db):
    x, h = noise(2000), noise(150000, 2)
    expected = np.stack([np.convolve(x, h[:2000, ear])[:2000] for ear in (0, 1)], axis=1)
    Signal(h, 8000).save("h.wav")
    with open("h.wav", "rb") as file:
        graphs = [chain(nodes.convolver(file=given)) for given in (h, file)]
    graphs.append(chain(nodes.convolver(file=[1])).with_values({"convolver.file": h}))
    graphs += [pickle.loads(pickle.dumps(graphs[0])), Graph.from_yaml(graphs[0].to_yaml())]
    for graph in graphs:
        assert error_db(graph(x, 8000).audio, expected) < -120
    # A signal has a rate of its own, as a file has.
    short = Signal(h[:99], 8000)
    short.save("h.wav")
    assert np.array_equal(*(nodes.convolver(file=given)(x, 16000) for given in (short, "h.wav")))
    with pytest.raises(ValueError, match="transposed"):
        chain(nodes.convolver(file=h.T))
    with pytest.raises(ValueError, match="over the limit of 4 MiB"):
        chain(nodes.convolver(file=noise(400000))).save("g.yaml")
    assert not Path("g.yaml").exists()


def test_a_series_is_a_curve_over_its_index(noise):
    loss = {125: 10, 250: 15, 1000: 30, 3000: 60, 4000: 70, 8000: 90}
    x = noise(800) / 100
    expected = Graph("hearing_aid", {"audiogram": loss})(x, 16000)
    row = pd.read_csv(io.StringIO("125,250,1000,3000,4000,8000\n10,15,30,60,70,90")).iloc[0]
    labelled = xarray.DataArray(list(loss.values()), {"hz": list(loss)})
    for curve in pd.Series(loss), pd.Series(loss)[::-1], row, labelled:
        for graph in (
            Graph("hearing_aid", {"audiogram": curve}),
            Graph("hearing_aid").with_values({"audiogram": curve}),
            chain(nodes.graph(file="hearing_aid", audiogram=curve)),
            chain(Graph("hearing_aid", {"audiogram": earflow.parameter("loss", curve)})),
        ):
            assert np.array_equal(graph(x, 16000), expected)
    weighted = Graph(pd.Series({100: 1, 400: 3}) * earflow.source())
    assert weighted(Signal(np.ones((1, 1, 1)), 100, [200])).audio == pytest.approx(2)
    with pytest.raises(GraphError, match="'L250' is no such frequency"):
        Graph("hearing_aid", {"audiogram": pd.Series({"L250": 10, "L500": 20})})


def test_the_row_numbers_of_a_column_are_no_frequencies():
    for rows in [0, 1, 2], [3, 7, 11], [120, 121, 122]:
        graph = chain(nodes.gain(db=pd.Series([0, 20, 40], rows)))
        assert graph(np.ones((1, 1, 3)), 100).data.ravel() == pytest.approx([1, 10, 100])
    centres = pd.Series([500, 1000], [37, 433])
    for graph in (
        chain(nodes.gammatone_bank(frequencies=centres)),
        Graph("gammatone", {"bank.frequencies": centres}),
    ):
        assert list(graph([1.0], 16000).frequencies) == [500, 1000]


def test_arithmetic_between_a_signal_and_plain_audio_lines_up_their_frames(noise):
    x, both = noise(40000), noise(40000, 2)
    mono, stereo = Signal(2 * x, 16000), Signal(both, 16000)
    assert np.array_equal(mono - x, x) and np.array_equal(x - mono, -x)
    assert (mono - x[:, None]).shape == (40000, 1)
    assert not (stereo - both).any() and np.array_equal(stereo - x, both - x[:, None])
    assert np.allclose(mono, 2 * x) and np.where(x > 0, mono, 0).shape == x.shape
    x -= mono
    assert np.array_equal(-2 * x, mono.audio)
    for other in x[:-1], x[None]:
        with pytest.raises(ValueError, match="differ in length"):
            mono - other
    # A value for each band, and arrays of three axes, are NumPy's own matter.
    bands = Signal(np.ones((3, 1, 3)), 100)
    assert np.array_equal(bands * np.arange(3), np.tile(np.arange(3), (3, 1, 1)))
    assert (x / Signal([2.0], 0)).shape == (1, 1, 40000)
    assert (mono - mono.data).shape == np.abs(mono).shape == mono.shape
    assert np.max(mono) == mono.data.max() and np.stack([mono, mono]).shape == (2, 40000, 1, 1)
    with pytest.raises(ValueError, match="3 bands"):
        _ = bands.audio


def test_a_plot_has_the_limits_that_are_asked_for_and_says_what_it_shows(noise):
    x = Signal(noise(8000, 2), 16000)
    levels = Graph("cochleagram")(x)
    image = levels.plot(channel="right", vmin=-60, vmax=-10).images[0]
    assert (image.get_clim(), image.axes.get_title()) == ((-60, -10), "right")
    assert image.colorbar.ax.get_ylabel() == "Level (dB)"
    low, high = levels.plot(vmin=50).images[0].get_clim()
    assert 50 == low < high
    line = nodes.select(bands=[0])(levels).plot(vmin=-90, vmax=0)
    assert (line.get_ylim(), line.get_title()) == ((-90, 0), "left, 50 Hz")
    bars = Graph("sound_level")(x)["third_octaves"].plot(vmin=20)
    assert (bars.get_ylim()[0], bars.get_ylabel()) == (20, "Level (dB SPL)")
    with pytest.raises(ValueError, match="vmin must be below vmax"):
        levels.plot(vmin=0, vmax=-60)
    pyplot.close("all")

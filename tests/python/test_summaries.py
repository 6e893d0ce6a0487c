import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import earflow
from earflow import Graph, Signal, chain, nodes


def test_a_summary_is_a_signal_of_one_frame_and_a_number(noise):
    samples = noise(5000, 2)
    each = chain(nodes.summary(statistic="percentile", percent=90))(samples, 8000)
    assert (each.rate, each.shape, list(each.times)) == (0, (1, 2, 1), [0])
    np.testing.assert_allclose(each.data.ravel(), np.percentile(samples, 90, axis=0), rtol=1e-6)
    assert float(chain(nodes.downmix())(each)) == pytest.approx(each.data.mean())
    for other in each, Signal([1.0], 8000):
        with pytest.raises(TypeError, match="only a summary of one value"):
            float(other)
    with pytest.raises(ValueError, match="impossible rate 0 for 2 frames"):
        Signal([1.0, 2.0], 0)
    assert "0.5, a summary" in repr(Signal([0.5], 0))


def test_a_summary_is_saved_labelled_and_drawn(noise):
    bands = Graph("sound_level")(noise(8000), 16000)["third_octaves"]
    bands.save("bands.npz")
    for back in Signal(**np.load("bands.npz")), chain(nodes.gain())(bands.to_xarray()):
        assert (back.rate, back.unit, back.band_labels[1]) == (0, "dB SPL", "31.5 Hz")
        np.testing.assert_array_equal(back.data, bands.data)
    tops = [bar.get_y() + bar.get_height() for bar in bands.plot().patches]
    np.testing.assert_allclose(tops, bands.data.ravel(), rtol=1e-5)
    assert bands._repr_png_() is None


def test_a_stream_gives_the_value_so_far_and_refuses_a_second_pass(noise):
    samples = noise(30000)
    stream = Graph("loudness").stream(16000, 1)
    assert stream.process(samples[:20000] / 10)["true_peak"].shape == (1, 1, 1)
    stream.process(samples[20000:])
    whole = Graph("loudness")(np.concatenate([samples[:20000] / 10, samples[20000:]]), 16000)
    assert stream.flush()["integrated"].item() == float(whole["integrated"])
    with pytest.raises(earflow.GraphError, match="cannot run live or as a stream"):
        Graph("calibrate").stream(16000, 1)


def test_a_table_keeps_its_rows_without_being_saved():
    table = earflow.Table("t.csv", ["peak"])
    table.add("b.wav", Signal([0.5], 0))
    again = earflow.Table("t.csv", ["peak"])
    assert "./b.wav" in again and "a.wav" not in again
    again.add(Path("a.wav"), {"peak": Signal([1.0], 0), "out": Signal([1.0], 8000)})
    table.save()
    assert Path("t.csv").read_text() == "file,peak\na.wav,1\nb.wav,0.5\n"
    with pytest.raises(ValueError, match="other columns"):
        earflow.Table("t.csv", ["rms"])
    with pytest.raises(ValueError, match="'peak' is no summary"):
        table.add("c.wav", Signal([1.0], 8000))


def test_the_dask_example_writes_the_table_that_batch_does(source, program, noise):
    for i in range(40):
        Path(f"corpus/{i % 3}").mkdir(parents=True, exist_ok=True)
        Signal(noise(9000 + i), 16000).save(f"corpus/{i % 3}/{i}.flac")
    program("batch", "sound_level", "corpus", "--table", "expected.csv")
    program("batch", "sound_level", "corpus", "--table", "t.csv", "--shard", "1/4")
    Path("corpus/bad.wav").write_text("no audio")

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        command = [sys.executable, source / "examples/dask/features.py", "sound_level", "corpus"]
        command += ["--table", "t.csv", "--scheduler", client.scheduler.address]
        command += ["--files-per-task", "4"]
        done = subprocess.run(command, capture_output=True, check=False, text=True, timeout=120)
    assert done.stdout.endswith("30 done, 10 skipped, 1 failed\n") and "bad.wav" in done.stderr
    assert Path("t.csv").read_text() == Path("expected.csv").read_text()

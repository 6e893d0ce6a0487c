"""What goes wrong raises an ordinary exception that names the cause."""

import pickle
from pathlib import Path

import numpy as np
import pytest

import earflow
from earflow import Graph, GraphError, GraphWarning, Signal, nodes


@pytest.mark.parametrize(
    ("samples", "rate", "kind", "cause"),
    [
        (np.zeros(0), 16000, ValueError, "is empty"),
        (np.zeros((9, 0)), 16000, ValueError, "0 channels"),
        (np.array([0, 0, np.nan]), 16000, ValueError, "a NaN at frame 2"),
        (np.array([1e300]), 16000, ValueError, "an infinity"),
        (np.zeros(9, complex), 16000, TypeError, "complex"),
        (np.array([None]), 16000, TypeError, "objects"),
        (np.zeros(9, np.int64), 16000, TypeError, "int64"),
        (np.zeros((2, 16000)), 16000, ValueError, "transposed"),
        (np.zeros((1, 200)), 16000, ValueError, "transposed"),
        (np.zeros((9, 1, 1, 1)), 16000, ValueError, "three axes"),
        (np.zeros(9), None, ValueError, "needs a rate"),
        (np.zeros(9), -1, ValueError, "impossible rate"),
        (np.zeros(9), np.nan, ValueError, "impossible rate"),
        (Signal(np.zeros(9999), 8000), 16000, ValueError, "its own of 8000 Hz"),
        ({"voice": np.zeros(9)}, 16000, ValueError, "no source 'voice'"),
        (None, 16000, ValueError, "has no input"),
        ((16000, np.zeros(9)), None, TypeError, "samples and rate apart"),
        (np.zeros(9), {"in": 16000}, TypeError, "one number for all arrays"),
        ("gone.wav", None, FileNotFoundError, "gone.wav"),
        (__file__, None, RuntimeError, "not audio"),
    ],
)
def test_bad_input_is_named(samples, rate, kind, cause):
    with pytest.raises(kind, match=cause):
        Graph("cochleagram")(samples, rate=rate)


def test_a_fault_in_a_graph_has_its_place_also_after_pickling():
    Path("g.yaml").write_text("nodes:\n  in: {type: sorce}\nconnections: []")
    with pytest.raises(GraphError, match="did you mean 'source'") as caught:
        Graph("g.yaml")
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == ("g.yaml", 2, 14)
    assert isinstance(error, ValueError)
    with pytest.raises(GraphError, match="Nyquist"):
        Graph("envelope")(np.zeros(99), rate=8000)
    with pytest.raises(GraphError, match="did you mean 'gfcc'"):
        Graph("gfc")
    with pytest.raises(TypeError, match="did you mean 'bands'"):
        nodes.gammatone_bank(band=3)


def test_warnings_point_at_the_caller():
    with pytest.warns(GraphWarning, match="shorter than a window") as caught:
        assert Graph("cochleagram")(np.zeros(99), rate=16000).shape == (0, 1, 64)
    assert caught[0].filename == __file__
    with pytest.warns(GraphWarning, match="clipped"):
        Signal([2.0], 8000).save("x.flac")


def test_a_failure_leaves_a_graph_and_a_stream_usable():
    graph = earflow.chain(nodes.formula(expr="log(x)"))
    with pytest.raises(RuntimeError, match="log of a negative number"):
        graph([-1.0], rate=8000)
    assert graph([1.0], rate=8000).data == 0
    stream = graph.stream(8000)
    with pytest.raises(ValueError, match="transposed"):
        stream.process(np.ones((1, 5)))
    with pytest.raises(RuntimeError, match="log of a negative number"):
        stream.process([-1.0])
    with pytest.raises(RuntimeError, match="reset"):
        stream.process([1.0])
    stream.reset()
    assert stream.process([1.0]) == 0


def test_a_signal_that_was_changed_by_hand_is_checked_again():
    signal = Signal(np.zeros((9, 1, 2)), 100, [1, 2])
    signal.data = np.zeros((9, 1, 50))
    with pytest.raises(ValueError, match="2 frequencies for 50 bands"):
        signal.save("x.csv")
    assert not Path("x.csv").exists()


def test_levels_and_rates_are_not_lost_on_the_way_in():
    levels = Signal(np.full((9, 1, 2), -40.0), 100, [500, 1000], decibels=True)
    louder = earflow.chain(nodes.gain(db=6))
    with pytest.raises(ValueError, match="decibels=True"):
        louder.stream(rate=100, bands=2).process(levels)
    with pytest.raises(ValueError, match="give each its own"):
        Graph("ratio_mask")({"speech": np.zeros(16000), "noise": np.ones((100, 1, 96))}, 16000)


def test_a_slow_mask_is_not_taken_to_have_the_rate_of_the_audio():
    graph = earflow.Graph.from_yaml(
        """
        nodes:
          in: {type: source}
          mask: {type: source}
          bank: {type: gammatone_bank, bands: 4}
          fast: {type: resample, rate: input, method: linear}
          masked: {type: formula, expr: x * y}
          out: {type: sink}
        connections: [in -> bank -> masked -> out, mask -> fast -> masked.y]
        """
    )
    audio, mask = np.ones(16000), np.ones((100, 1, 4))
    with pytest.raises(ValueError, match=r"Signal\(array, rate\)"):
        graph({"in": audio, "mask": mask}, rate=16000)
    assert graph({"in": audio, "mask": Signal(mask, 100)}, rate=16000).shape == (16000, 1, 4)


@pytest.mark.parametrize("place", [0, 5])
def test_a_stream_fails_where_a_run_does(place):
    graph = earflow.chain(nodes.gain(db=60))
    samples = np.zeros((128, 1, 64))
    samples[place] = 3e38
    with pytest.raises(RuntimeError, match=f"came from 'gain', at frame {place} "):
        graph(samples, rate=8000)
    with pytest.raises(RuntimeError, match=f"came from 'gain', at frame {place} "):
        graph.stream(8000, bands=64).process(samples)


def test_ffmpeg_is_judged_rightly_where_sigchld_is_ignored(python):
    script = """
import os, shutil, signal, subprocess, earflow
subprocess.run("ffmpeg -v error -f lavfi -i sine=d=1:r=8000 -c:a alac x.m4a".split(), check=True)
with open("ffmpeg", "w") as killed:
    killed.write(f'#!/bin/sh\\n{shutil.which("ffmpeg")} -t 0.5 "$@" 2>/dev/null; kill -KILL $$')
os.chmod("ffmpeg", 0o755)
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
print(len(earflow.chain()("x.m4a").data))
os.environ["PATH"] = os.getcwd()
try:
    earflow.chain()("x.m4a")
except RuntimeError as error:
    print(error)
"""
    assert python(script) == "8000\ncannot read 'x.m4a': ffmpeg failed on it: it ended too early\n"


def test_floats_on_the_scale_of_int16_are_pointed_out(noise):
    samples = (noise(999) * 30000).astype(np.int16)
    graph = earflow.chain()
    graph(samples, rate=8000)
    with pytest.warns(GraphWarning, match="scale of int16, all levels are 90.3 dB too high"):
        graph(samples.astype(float), rate=8000)
    stream = graph.stream(8000)
    with pytest.warns(GraphWarning, match="scale of int16"):
        stream.process(samples.astype(float))
    stream.process(samples.astype(float))  # A second warning would be an error here.


def test_a_pickled_shipped_graph_is_not_taken_for_a_file_of_its_name():
    pickled = pickle.dumps(Graph("cochleagram"))
    Path("cochleagram").write_text("not a graph")
    assert pickle.loads(pickled).sinks == ("out",)

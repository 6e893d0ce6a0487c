"""Calls and streams against the program. These need only NumPy, and run with two versions of it."""

import json
import wave
from pathlib import Path

import numpy as np
import pytest

import earflow
from earflow import Graph, nodes

NEED_ALL_INPUT = {"calibrate", "mix_at_snr", "stoi", "haspi", "hasqi", "haaqi"}


def write_wav(path, samples, rate=16000):
    with wave.open(path, "wb") as file:
        file.setparams((samples.shape[1], 2, rate, 0, "NONE", ""))
        file.writeframes(samples.tobytes())


def as_dict(graph, result):
    return result if len(graph.sinks) > 1 else {graph.sinks[0]: result}


@pytest.mark.parametrize("name", earflow.shipped_graphs())
def test_a_call_gives_what_run_writes_bit_for_bit(name, program, noise):
    graph = Graph(name)
    inputs = {source: (noise(8501, 2) * 32768).astype(np.int16) for source in graph.sources}
    for source, samples in inputs.items():
        write_wav(f"{source}.wav", samples)
    flags = [f"--input={source}={source}.wav" for source in graph.sources]
    flags += [f"--output={sink}={sink}.npz" for sink in graph.sinks]
    for tail in (False, True):
        program("run", name, *flags, *["--tail"] * tail)
        for result in (
            graph(inputs, rate=16000, tail=tail),
            graph({source: Path(f"{source}.wav") for source in inputs}, tail=tail, threads=2),
        ):
            for sink, signal in as_dict(graph, result).items():
                signal.save("mine.npz")
                assert Path("mine.npz").read_bytes() == Path(f"{sink}.npz").read_bytes()


def streamed(graph, stream, inputs, sizes, tail=False):
    parts, start = [], 0
    while start < len(next(iter(inputs.values()))):
        end = start + next(sizes)
        parts.append(stream.process({name: x[start:end] for name, x in inputs.items()}))
        start = end
    parts = [as_dict(graph, part) for part in [*parts, stream.flush(tail=tail)]]
    return {sink: np.concatenate([part[sink] for part in parts]) for sink in graph.sinks}


@pytest.mark.filterwarnings("ignore:.*shorter than (the|a) window")
@pytest.mark.parametrize("name", sorted({*earflow.shipped_graphs()} - NEED_ALL_INPUT))
def test_a_stream_agrees_with_a_call_for_any_blocks(name, noise, error_db):
    graph = Graph(name)
    sizes = iter(np.random.default_rng(2).choice([0, 1, 7, 160, 999, 9000], 1000))
    stream = graph.stream(rate=22050, channels=2)
    for frames, tail in [(20011, False), (700, True)]:
        inputs = {source: noise(frames, 2) for source in graph.sources}
        joined = streamed(graph, stream, inputs, sizes, tail)
        for sink, whole in as_dict(graph, graph(inputs, rate=22050, tail=tail)).items():
            if whole.rate == 0:
                np.testing.assert_allclose(joined[sink][-1:], whole, rtol=1e-5)
            elif len(whole) == 0:
                assert len(joined[sink]) == 0
            else:
                assert error_db(joined[sink], whole) < -100


def test_a_stream_holds_back_what_a_node_may_drop_at_the_end(build, noise):
    test_nodes = earflow.load_plugin(build / "tests/plugins/test_nodes.so")
    for node in test_nodes.shorten(less=700), test_nodes.shorten(most=900), nodes.resample(rate=99):
        graph = earflow.chain(node)
        x = noise(3000)
        joined = streamed(graph, graph.stream(16000), {"in": x}, iter([100] * 30))["out"]
        np.testing.assert_allclose(joined, graph(x, rate=16000), atol=1e-6)


def test_a_stream_glides_to_a_new_value_and_keeps_it_through_a_reset():
    stream = earflow.chain(nodes.gain()).stream(48000)
    assert stream.process(np.ones(10))[0] == 1
    stream.set("gain.db", -20)
    glide = stream.process(np.ones(4800)).ravel()
    assert glide[0] > 0.99 and glide[-1] == pytest.approx(0.1)
    stream.reset()
    assert stream.process(np.ones(1)) == pytest.approx(0.1)
    assert Graph("resynthesis").stream(48000).latency == 192


def test_a_graph_cut_in_two_passes_its_signal_on(noise):
    x = noise(8000)
    levels = Graph("cochleagram", {"energy.scale": "rms"})(x, rate=16000)
    rest = earflow.chain(nodes.formula(expr="x ^ (1 / 3)"), nodes.dct())
    whole = Graph("gfcc")(x, rate=16000)
    assert np.array_equal(rest(levels), whole)
    stream = rest.stream(levels.rate, frequencies=levels.frequencies)
    assert np.array_equal(stream.process(levels), whole)
    assert whole.times[3] == 0.03 and len(whole.frequencies) == 0 and not whole.decibels


def test_any_layout_in_memory_gives_the_same(noise):
    graph = earflow.chain()
    x = noise(100, 2)
    for same in (
        x.astype(float),
        np.asfortranarray(x),
        x.repeat(2, 0)[::2],
        x.astype(">f4"),
        x.tolist(),
    ):
        assert np.array_equal(graph(same, rate=8000).data[..., 0], x)
    x.flags.writeable = False
    assert np.array_equal(graph(x, rate=8000).data[..., 0], x)
    assert graph(np.array([-(2**31), 2**30], np.int32), rate=8000).data.ravel().tolist() == [
        -1,
        0.5,
    ]


def test_a_result_is_not_copied_and_outlives_its_graph(noise):
    out = Graph("gammatone")(noise(100), rate=16000)
    assert not out.data.flags.owndata and out.data.flags.writeable
    assert np.asarray(out) is out.data
    assert not np.shares_memory(np.array(out), out.data)


def test_inspect_to_yaml_and_response_agree_with_the_program(program):
    graph = Graph("hearing_aid", {"fit.audiogram": {250: 10, np.float32(4000): 50}})
    Path("g.yaml").write_text(graph.to_yaml())
    assert graph.inspect(16000) == json.loads(
        program("inspect", "g.yaml", "--json", "--rate=16000")
    )
    response = Graph("hrtf", {"hrtf.azimuth": 90}).response(rate=44100)
    rows = program("response", "hrtf", "--set=hrtf.azimuth=90", "--rate=44100", "-o-").split()
    table = np.loadtxt(rows[1:], delimiter=",")
    np.testing.assert_allclose(response.magnitude_db[:, :, 0], table[:, [1, 3]], atol=1e-4)


def test_a_graph_without_sources_takes_the_rate():
    graph = Graph.from_yaml("nodes: {a: {type: generator}, b: {type: sink}}\nconnections: [a -> b]")
    assert (len(graph()), len(graph(rate=8000)), len(graph())) == (48000, 8000, 48000)


def test_the_nodes_of_a_chain_are_numbered_around_the_names_that_are_given():
    graph = earflow.chain(*[nodes.gain()] * 3, gain_2=nodes.gain())
    assert list(graph.inspect()["nodes"]) == ["in", "gain", "gain_3", "gain_4", "gain_2", "out"]

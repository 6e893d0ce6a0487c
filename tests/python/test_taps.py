"""A tap is a sink that the graph does not have."""

import numpy as np
import pytest
import yaml

import earflow
from earflow import Graph, nodes, source


def with_a_sink_at_every_output(graph, places):
    document = yaml.safe_load(graph.to_yaml())
    for i, place in enumerate(places):
        document["nodes"][f"sink_{i}"] = {"type": "sink"}
        document["connections"].append(f"{place} -> sink_{i}")
    return Graph.from_yaml(yaml.safe_dump(document, sort_keys=False))


def facts(signal):
    meaning = signal.kind, signal.unit, signal.channel_labels, signal.band_labels
    return signal.rate, signal.shape, signal.data.tobytes(), list(signal.frequencies), meaning


@pytest.mark.filterwarnings("ignore:.*shorter than (the|a) window")
@pytest.mark.parametrize("name", earflow.shipped_graphs())
def test_a_tap_equals_a_sink_for_every_node_also_inside_inclusions(name, noise):
    graph = Graph(name)
    inputs = {source: noise(8501, 2) for source in graph.sources}
    described = graph.inspect(16000, 2)["nodes"]
    places = [f"{node}.{port}" for node in described for port in described[node]["outputs"]]
    sinks = with_a_sink_at_every_output(graph, places)(inputs, 16000)

    inner = Graph(graph(*map(source, graph.sources)).named("inner"))
    outer = Graph(inner(*map(source, graph.sources)).named("outer"))
    is_first = {f"{node}.{next(iter(about['outputs']), '')}" for node, about in described.items()}
    names = [place.split(".")[0] if place in is_first else place for place in places]
    for tapped, prefix in (graph, ""), (outer, "outer.inner."):
        taps = tapped(inputs, 16000, taps=[prefix + name for name in [*names, *graph.sinks]])
        assert list(taps)[: len(tapped.sinks)] == list(tapped.sinks)
        for i, tap in enumerate(names):
            assert facts(taps[prefix + tap]) == facts(sinks[f"sink_{i}"]), tap
        for sink in graph.sinks:
            assert facts(taps[prefix + sink]) == facts(sinks[sink])


def test_the_noise_of_a_vocoder_is_as_long_as_the_input_and_is_what_the_vocoder_used(noise):
    taps = Graph("noise_vocoder")(noise(5000), 16000, taps=["noise", "envelope", "shaped"])
    assert taps["noise"].shape == (5000, 1, 8)
    expected = 1.14 * taps["envelope"].data * taps["noise"].data
    np.testing.assert_allclose(taps["shaped"], expected, rtol=1e-5, atol=1e-9)


def test_a_graph_without_sources_can_be_tapped():
    graph = earflow.chain(nodes.generator(seconds=0.5), nodes.gain(db=20))
    taps = graph(rate=8000, taps="generator")
    assert len(taps["generator"]) == 4000
    np.testing.assert_allclose(taps["out"], 10 * taps["generator"].data, rtol=1e-6)


def test_an_included_graph_and_a_named_formula_are_tapped_by_their_names(noise):
    doubled = (2 * source()).named("doubled")
    graph = Graph(Graph("calibrate", {"spl": 80})(doubled + 1) * 0)
    x = noise(99)
    taps = graph(x, 8000, taps=["doubled", "calibrate"])
    assert np.array_equal(taps["doubled"].audio, 2 * x)
    assert np.sqrt(np.mean(taps["calibrate"].audio ** 2)) == pytest.approx(0.1)
    assert list(graph(x, 8000, taps=[])) == ["out"]
    with pytest.raises(ValueError, match="did you mean 'doubled'"):
        graph(x, 8000, taps=["dubled"])
    with pytest.raises(ValueError, match="has no output 'left'"):
        graph(x, 8000, taps=["doubled.left"])
    with pytest.raises(TypeError, match="named"):
        graph(x, 8000, taps=[doubled])

"""A graph's own parameters, and what a signal says of itself."""

import json
import pickle
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import yaml
from matplotlib import pyplot

import earflow
from earflow import Graph, GraphError, Signal, nodes

TEXT = """\
# Louder.
parameters:
  amount: 1  # Of 3 dB.
nodes: {in: {type: source}, amp: {type: gain, db: $(3 * amount)}, out: {type: sink}}
connections: [in -> amp -> out]
"""


def db_of(graph):
    return pytest.approx(20 * np.log10(graph([1.0], rate=8000).data.item()), abs=1e-4)


def test_a_graph_gives_new_ones_with_other_values_and_stays_as_it_is():
    Path("g.yaml").write_text(TEXT)
    graph = Graph("g.yaml", {"amount": 2})
    Path("g.yaml").unlink()
    louder = graph.with_values({"amount": np.float32(4)})
    assert (graph.parameters, louder.parameters) == ({"amount": 2}, {"amount": 4})
    assert (db_of(graph), db_of(louder), db_of(pickle.loads(pickle.dumps(louder)))) == (6, 12, 12)
    louder.save("saved.yaml")
    assert Path("saved.yaml").read_text() == louder.to_yaml() == TEXT.replace(": 1 ", ": 4.0 ")
    assert Graph("hearing_aid").parameters["audiogram"][4000] == 55


def test_a_later_value_wins_over_one_that_it_excludes_also_in_a_pickle():
    graph = Graph("gammatone", {"bands": 9}).with_values({"bank.order": 3})
    with pytest.warns(earflow.GraphWarning, match="'bands' has no effect"):
        graph = graph.with_values({"bank.frequencies": [500]})
    with pytest.warns(earflow.GraphWarning, match="'bands' has no effect"):
        again = pickle.loads(pickle.dumps(graph))
    assert again(np.ones(9), 8000).shape == (9, 1, 1)


def test_a_stream_glides_a_parameter_of_the_graph():
    stream = Graph.from_yaml(TEXT).stream(8000)
    stream.set("amount", 20 / 3)
    assert stream.process([1.0]).item() == pytest.approx(10)


def test_a_chain_passes_parameters_to_a_graph_in_it():
    graph = earflow.chain(nodes.graph(file="gammatone", bands=3))
    assert pickle.loads(pickle.dumps(graph))(np.ones(9), 8000).shape == (9, 1, 3)


def test_a_chain_is_saved_with_its_plugin_and_its_files(build):
    Path("room.txt").write_text("0.5\n")
    Path("elsewhere").mkdir()
    tremolo = earflow.load_plugin(build / "tests/tremolo.so").tremolo
    earflow.chain(tremolo(), nodes.convolver(file="room.txt")).save("elsewhere/g.yaml")
    assert "file: ../room.txt" in Path("elsewhere/g.yaml").read_text()
    assert Graph("elsewhere/g.yaml")([1.0], 8000).data.item() == pytest.approx(0.5)


def test_errors_speak_of_python():
    np.save("x.npy", np.zeros(9, np.float32))
    for fail, words in [
        (lambda: Graph("gammatone", {"bands": 0}), r"^values\['bands'\]: bands is 0"),
        (lambda: Graph("gammatone", {"bank.x": 0}), r"^values\['bank.x'\]: unknown key"),
        (lambda: earflow.chain(nodes.gain(db=999)), "^gain.db: db is 999"),
        (lambda: Graph("gammatone")("x.npy"), r"graph\(path, rate=16000\)"),
        (lambda: earflow.chain(nodes.delay(ms=1e9))([0.0], 48000), "over the limit"),
    ]:
        with pytest.raises((GraphError, RuntimeError), match=words) as caught:
            fail()
        assert "--" not in str(caught.value)


def test_a_signal_keeps_its_meaning_through_files_graphs_and_xarray(noise):
    ears = noise(4000, 2)
    itd = Graph("binaural_cues")(ears, 16000)["itd"]
    assert (itd.kind, itd.unit, itd.decibels) == ("plain", "ms", False)
    assert itd.plot().figure.axes[1].get_ylabel() == "Value (ms)"
    dau = Graph("dau1997")(ears, 16000)
    assert dau.plot(channel=15).get_title() == dau.channel_labels[15] == "right, 16.7 Hz"
    assert dau.plot(channel="right, 5 Hz").get_title() == "right, 5 Hz"
    with pytest.raises(ValueError, match="no channel 'right'"):
        dau.plot(channel="right")
    cepstra = Graph("gfcc")(ears, 16000)
    assert cepstra.plot().get_yticklabels()[3].get_text() == cepstra.band_labels[3] == "c3"
    pyplot.close("all")

    def meaning(signal):
        return signal.kind, signal.unit, signal.channel_labels, signal.band_labels

    own = Signal(-np.ones((9, 1, 2)), 100, kind="level", unit="dB SPL", band_labels=["é", "🎧 $x"])
    for signal in itd, dau, cepstra, own:
        signal.save("x.npz")
        same = earflow.chain()
        for again in (
            Signal(**np.load("x.npz")),
            same("x.npz"),
            same(signal),
            same(signal.to_xarray()),
        ):
            assert meaning(again) == meaning(signal)
    with pytest.raises(ValueError, match="1 labels for 2 channels"):
        Signal(ears, 16000, channel_labels=["left"])
    with pytest.raises(ValueError, match="did you mean 'power'"):
        Signal(ears, 16000, kind="powers")


def test_what_the_second_release_stored_opens(source):
    folder = source / "tests/data/released_2"
    chirp = np.round(8000 * np.sin(np.arange(8000) ** 2 * 1e-4)) / 32768
    graphs = pickle.loads((folder / "graphs.pickle").read_bytes())
    assert len(graphs) == 4

    def rms(graph):
        return np.sqrt(np.mean(graph(chirp, 16000).data ** 2))

    # A shipped graph is stored by its name, and the released hearing_aid compressed too little.
    aid, rms_then = graphs.pop("curve")
    fitting = {"fit.audiogram": {250: 10, 4000: 50}}
    assert rms(aid) == rms(Graph("hearing_aid", fitting))
    linear = Graph("hearing_aid", {**fitting, "ratio": 1, "ceiling_db": 60})
    over_threshold = 20 * np.log10(np.std(chirp)) + 37
    assert 20 * np.log10(rms(linear) / rms(aid)) == pytest.approx(over_threshold * 2 / 3, abs=1)
    assert rms(aid) < rms_then < rms(linear)
    for graph, rms_then in graphs.values():
        assert rms(graph) == pytest.approx(rms_then, rel=1e-4)
    stored = Signal(**np.load(folder / "cochleagram.npz"))
    assert (stored.kind, stored.unit, stored.rate) == ("level", "dB", 20)
    fresh = graphs["shipped"][0](chirp, 16000)
    np.testing.assert_allclose(10 ** (fresh.data / 20), 10 ** (stored.data / 20), atol=1e-6)


def test_the_schema_takes_parameters_and_still_finds_mistakes(program):
    validator = jsonschema.Draft7Validator(json.loads(program("nodes", "--schema")))

    def is_valid(text):
        return validator.is_valid(json.loads(json.dumps(yaml.safe_load(text))))

    for name in earflow.shipped_graphs():
        assert is_valid(Graph(name).to_yaml()), name
    for right in "gain, db: [$amount, 2]", "graph, file: gfcc, bands: 3", "filter, kind: $amount":
        assert is_valid(TEXT.replace("gain, db: $(3 * amount)", right))
    assert not is_valid(TEXT.replace("$(3 * amount)", "amount"))
    assert not is_valid(TEXT.replace("amount: 1", "amount: {defualt: 1}"))

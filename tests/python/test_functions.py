"""Python functions as nodes."""

import functools
import os
import pickle
import sys
import threading
import traceback
from xml.etree import ElementTree

import cloudpickle
import numpy as np
import pytest

import earflow
from earflow import Graph, GraphError, Signal, chain, nodes, parameter, source


@earflow.node
def whiten(signal):
    return signal.with_data(signal.data - signal.data.mean(0))


@earflow.node
def weigh(first, second, share=0.5, repeats=1):
    return sum(share * first.data for _ in range(repeats)) + (1 - share) * second.data


def reverse(signal):
    return signal.data[::-1]


def test_a_function_in_a_chain_gets_the_whole_signal_with_its_meaning(noise):
    x = noise(8000, 2)
    levels = Graph("cochleagram")(x, 16000)
    for threads in 1, 2:
        out = chain(Graph("cochleagram"), whiten, reverse, nodes.gain(db=6))(
            x, 16000, threads=threads
        )
        np.testing.assert_allclose(out, whiten(levels).data[::-1] + 6, atol=1e-5)
    assert (out.unit, out.channel_labels) == ("dB", ("left", "right"))
    assert np.array_equal(out.frequencies, levels.frequencies)


def test_a_function_may_give_another_format_each_time_and_is_called_once():
    calls = []

    def ramps(signal):
        calls.append(len(signal))
        return Signal(np.ones((10, 1, len(signal))), 100, 100.0 * np.arange(1, len(signal) + 1))

    graph = chain(ramps, nodes.gain(db={100: 0, 200: 20}), nodes.sum())
    assert graph(np.zeros(2), 8000).audio == pytest.approx([11] * 10)
    assert graph(np.zeros(3), 8000).audio == pytest.approx([21] * 10)
    assert calls == [2, 3]


def test_a_number_is_a_summary_and_joins_the_signal_that_it_was_made_of(noise):
    x, samples = source(), noise(999)
    median = earflow.node(lambda signal: np.median(abs(signal.audio)))(x)
    out = Graph({"scaled": x / median, "median": median})(samples, 8000)
    assert float(out["median"]) == np.median(abs(samples))
    assert np.median(abs(out["scaled"].audio)) == pytest.approx(1)


def test_a_mask_that_a_function_makes_of_levels_is_plain_and_a_mean_serves_every_frame(noise):
    levels = Graph("cochleagram", {"bands": 4})(noise(4000), 16000)
    mask = levels.data > np.median(levels)
    for function in (
        lambda signal: mask,
        lambda signal: np.where(mask, 1, 0),
        lambda signal: mask.astype(np.uint8),
        lambda signal: signal.with_data(mask / 1, kind="plain"),
    ):
        density = chain(function, nodes.summary())(levels)
        assert density.data == pytest.approx(mask.mean(0, keepdims=True))
        assert (density.kind, density.unit) == ("plain", "")
    x = source()
    centred = Graph(x - earflow.node(lambda signal: signal.data.mean(0, keepdims=True))(x))
    np.testing.assert_allclose(centred(levels), whiten(levels), atol=1e-5)
    with pytest.raises(ValueError, match="keepdims=True"):
        chain(lambda signal: signal.data.mean(0))(levels)


def test_a_function_takes_several_wires_fixed_values_and_parameters():
    a, b = source("a"), source("b")
    share, repeats = parameter("share", 0.5), parameter("repeats", 1)
    inner = Graph(weigh(a, second=b, share=share / 2, repeats=repeats))
    graph = Graph(inner(a, weigh(b, b, 0.1)).named("inner"))
    ones, tens = np.ones(3), np.full(3, 10.0)
    assert graph(ones, tens, rate=8000).audio == pytest.approx(0.25 + 7.5)
    changed = graph.with_values({"inner.share": 1, "inner.repeats": 3})
    taps = pickle.loads(pickle.dumps(changed))(ones, tens, rate=8000, taps="weigh")
    assert (taps["out"].audio[0], taps["weigh"].audio[0]) == (1.5 + 5, 10)
    with pytest.raises(TypeError, match=r"weigh\(\): missing a required argument: 'second'"):
        weigh(a)
    with pytest.raises(TypeError, match="one number"):
        weigh(a, b, parameter("curve", [1, 2]))


def test_keywords_can_be_given_before_the_wire():
    @earflow.node
    def scale(signal, by=1):
        return signal.data * by

    graph = chain(scale(by=parameter("by", 2)), functools.partial(scale, by=5))
    assert list(graph.nodes) == ["in", "scale", "scale_2", "out"]
    assert graph.with_values({"by": 3})([1.0], 8000).audio == 15


def test_what_a_function_got_and_what_passes_it_by_are_in_step():
    hiss = nodes.generator(wave="noise", seed="random", seconds=0.1)()
    late = nodes.sum()(nodes.gammatone_bank(align="sum")(hiss))
    graph = Graph({"late": late, "left": late - earflow.node(lambda signal: signal)(late)})
    first, second = graph(), graph()
    assert not np.array_equal(first["late"], second["late"])
    assert first["late"].audio.std() > 0.1 and not first["left"].audio.any()


def test_the_rate_of_the_input_is_still_known_behind_a_function():
    lower, back = nodes.resample(rate=100), nodes.resample(rate="input")
    assert chain(lower, reverse, back)(np.ones(8000), 8000).rate == 8000
    generated = chain(nodes.generator(), lower, reverse, back)
    assert [generated(rate=rate).rate for rate in (8000, 16000)] == [8000, 16000]


def test_a_pipe_serves_all_the_parts_of_a_graph(noise):
    x, samples = source(), noise(99)
    Signal(samples, 8000).save("x.wav")
    out, into = os.pipe()
    with open("x.wav", "rb") as file, open(into, "wb") as pipe:
        pipe.write(file.read())
    result = Graph(x + earflow.node(reverse)(x))(f"/dev/fd/{out}")
    os.close(out)
    assert np.array_equal(result.audio, samples + samples[::-1])


def test_an_exception_arrives_as_itself_with_its_traceback():
    failure = ZeroDivisionError("mine")

    def fail(signal):
        if signal.data.any():
            raise failure
        return signal

    graph = chain(nodes.gain(), fail)
    with pytest.raises(ZeroDivisionError) as caught:
        graph([1.0], 8000, threads=2)
    assert caught.value is failure
    assert traceback.extract_tb(caught.tb)[-1].line == "raise failure"
    assert graph([0.0], 8000).audio == 0


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (None, "a Signal, an array or a number, not NoneType"),
        (np.full(9, np.nan), "a NaN at frame 0"),
        (np.ones((1, 1)), "has no known rate"),
        (np.ones(9, complex), "complex"),
    ],
)
def test_a_wrong_result_is_blamed_on_its_function(result, cause):
    with pytest.raises((TypeError, ValueError), match=f"node 'mine' returned: .*{cause}"):
        chain(mine=lambda signal: result)(np.ones(9), 8000)


def test_it_is_pickled_if_the_function_can_be(noise):
    x = noise(99)
    graph = chain(chain(whiten), earflow.node(reverse), reverse)
    assert np.array_equal(pickle.loads(pickle.dumps(graph))(x, 8000), graph(x, 8000))
    local = chain(earflow.node(lambda signal: signal.data * 2))
    with pytest.raises((pickle.PicklingError, AttributeError), match="lambda"):
        pickle.dumps(local)
    assert np.array_equal(pickle.loads(cloudpickle.dumps(local))(x, 8000).audio, 2 * x)


def test_other_threads_run_python_while_the_nodes_around_a_function_work(noise):
    """With so long an interval, a thread gets the GIL only if the other one lets go of it."""
    ticks, seen, done = [0], [], threading.Event()

    def count():
        while not done.wait(0.0001):
            ticks[0] += 1

    def look(signal):
        seen.append(ticks[0])
        return signal

    heavy = chain(nodes.gammatone_bank(bands=256), nodes.sum())
    graph, x = chain(look, heavy, look, heavy, look), noise(400000)
    interval, thread = sys.getswitchinterval(), threading.Thread(target=count)
    sys.setswitchinterval(100)
    thread.start()
    try:
        graph(x, 48000)
    finally:
        done.set()
        thread.join()
        sys.setswitchinterval(interval)
    assert seen[0] < seen[1] < seen[2]


def test_what_needs_a_file_or_a_plan_refuses_it_with_the_reason():
    graph = chain(inner=chain(whiten))
    for ask, reason in [
        (lambda: graph.stream(8000), "all of its input at once"),
        (graph.response, "all of its input at once"),
        (graph.inspect, "known only once it has run"),
        (graph.to_yaml, "a graph file cannot hold one"),
        (lambda: graph.save("g.yaml"), "a graph file cannot hold one"),
    ]:
        with pytest.raises(GraphError, match=f"'inner.whiten' is a Python function: .*{reason}"):
            ask()
    assert not os.listdir()
    assert "inner.whiten" in [
        part.text for part in ElementTree.fromstring(graph._repr_svg_()).iter()
    ]


@pytest.mark.filterwarnings("ignore:.*shorter than (the|a) window")
@pytest.mark.parametrize("name", earflow.shipped_graphs())
def test_a_shipped_graph_behind_a_change_of_rate_and_a_function_is_as_it_is_alone(name, noise):
    graph, lower, x = Graph(name), nodes.resample(rate=16000), Signal(noise(12000, 2), 22050)
    wire = graph(*[earflow.node(reverse)(lower(source()))] * len(graph.sources))
    together = Graph({sink: wire[sink] for sink in graph.sinks})(x, taps=[], threads=2)
    alone = graph(*[reverse(lower(x))] * len(graph.sources), rate=16000, taps=[])
    for sink in graph.sinks:
        np.testing.assert_allclose(together[sink], alone[sink], rtol=1e-5, atol=1e-5)

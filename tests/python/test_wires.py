"""Graphs that are built on wires."""

import operator
import pickle
from pathlib import Path

import numpy as np
import pytest

import earflow
from earflow import Graph, GraphError, Signal, nodes, parameter, source


def gate():
    x = source()
    bands = nodes.gammatone_bank(bands=96, align="sum")(x)
    level = nodes.follower(release_ms=30)(abs(bands))
    gated = nodes.formula(expr="if(y > a, x, 0)", a=parameter("floor", 0.003))(bands, y=level)
    return Graph({"out": nodes.sum()(gated), "levels": level})


def test_a_gate_on_wires_passes_loud_sound_and_stops_soft_sound(error_db):
    tone = np.sin(2 * np.pi * 1000 * np.arange(8000) / 16000)
    graph = gate()
    assert graph.parameters == {"floor": 0.003}
    assert error_db(graph(0.5 * tone, 16000)["out"].audio[800:-800], 0.5 * tone[800:-800]) < -20
    assert not graph(0.001 * tone, 16000)["out"].audio.any()
    assert graph.with_values({"floor": 1e-5})(0.001 * tone, 16000)["out"].audio.std() > 0.0006


def test_its_file_reads_as_one_that_is_written_by_hand():
    assert (
        gate().to_yaml()
        == """version: 1
parameters:
  floor: 0.003
nodes:
  in: {type: source}
  gammatone_bank: {type: gammatone_bank, bands: 96, align: sum}
  formula: {type: formula, expr: abs(x), kind: auto}
  follower: {type: follower, release_ms: 30}
  formula_2: {type: formula, expr: "if(y > a, x, 0)", a: $floor}
  sum: {type: sum}
  out: {type: sink}
  levels: {type: sink}
connections:
  - in -> gammatone_bank -> formula -> follower
  - gammatone_bank -> formula_2
  - follower -> formula_2.y
  - formula_2 -> sum -> out
  - follower -> levels
"""
    )


class RandomGraph:
    """Wires of audio, each made of earlier ones in one of the ways that Python offers."""

    def __init__(self, seed, nested=False):
        self.random = np.random.default_rng(seed)
        self.amount = parameter("amount", self.number(), range=(-9, 9), help="A $ and a: #")
        self.wires = [source()] if nested else [source(), source("side")]
        for _ in range(3 if nested else 7):
            self.wires.append(self.step(nested))

    def number(self):
        return self.random.uniform(0.1, 2)

    def wire(self):
        return self.wires[self.random.integers(len(self.wires))]

    def step(self, nested):
        a, b, c, number = self.wire(), self.wire(), self.wire(), self.number()
        ways = [
            lambda: a - (b - c * number) / (1 + abs(a)),
            lambda: np.where(a > b, -(c**2), np.tanh(a * self.amount)),
            lambda: nodes.gain(db=-3 * self.amount + 1)(a),
            lambda: nodes.sum()(a, b, a),
            lambda: nodes.select(channels=[1])(nodes.merge()(b, a)),
            lambda: nodes.compressor(ratio=1 + self.amount**2)(a, key=b),
            lambda: nodes.sum()(
                nodes.gain(db={200: self.amount, 3000: number})(
                    nodes.gammatone_bank(bands=3, align="peaks")(a)
                )
            ),
            lambda: nodes.resample(rate="input")(nodes.resample(rate=11025)(a)),
            lambda: a / (0.1 + nodes.summary(statistic="rms")(b)),
            lambda: nodes.hilbert()(a)["fine"],
            lambda: a + nodes.generator(wave="pink", amplitude=0.1, seconds="input")(),
            lambda: nodes.convolver(file=self.random.normal(0, 0.3, 9))(a),
            lambda: Graph("calibrate", {"spl": 70 + self.amount})(a),
            lambda: Graph("mix_at_snr").with_values({"snr_db": number})(a, noise=b),
            lambda: nodes.formula(expr="x", unit="US$")(a),
        ]
        if not nested and self.random.random() < 0.15:
            made = RandomGraph(self.random.integers(999), nested=True)
            inner = Graph(made.wires[-1] * made.amount)
            return inner.with_values({"amount": self.amount / 2})(a)
        return ways[self.random.integers(len(ways))]()


@pytest.mark.filterwarnings("ignore:.*different units")
@pytest.mark.parametrize("seed", range(40))
def test_a_random_graph_gives_the_bits_that_the_program_makes_of_its_file(seed, program, noise):
    made = RandomGraph(seed)
    graph = Graph(
        {"out": sum(made.wires) * made.amount, "levels": nodes.frame_energy()(made.wire())}
    )
    if seed % 2:
        graph = graph.with_values({"amount": made.number()})
    for name in graph.sources:
        Signal(noise(3001), 16000).save(f"{name}.wav")
    Path("g.yaml").write_text(graph.to_yaml())
    flags = [f"--input={name}={name}.wav" for name in graph.sources]
    program("run", "g.yaml", *flags, *(f"--output={sink}={sink}.npz" for sink in graph.sinks))
    for same in graph, pickle.loads(pickle.dumps(graph)):
        for sink, signal in same("in.wav", side="side.wav").items():
            assert signal.data.std() > 0
            signal.save("mine.npz")
            assert Path("mine.npz").read_bytes() == Path(f"{sink}.npz").read_bytes()


def random_arithmetic(random, depth):
    """A function of four arrays or wires."""
    if depth == 0:
        index = random.integers(4)
        return lambda inputs: inputs[index]
    left, right = (random_arithmetic(random, random.integers(depth)) for _ in range(2))
    number = round(random.uniform(-2, 2), 2) or 1
    ways = [
        *[operator.add, operator.sub, operator.mul, np.minimum, np.maximum],
        lambda a, b: a / (abs(b) + 1) / number,
        lambda a, b: number - (a - b),
        lambda a, b: (-a) ** 2 - -(b**2),
        lambda a, b: (abs(a) ** 0.5) ** 3 * 2 ** -np.tanh(b),
        lambda a, b: np.where((a > 0.1) & ~(b >= 0.2) | (np.float32(-0.3) > a), a, number),
        lambda a, b: np.clip(a, -0.2, 0.3) * np.log2(2 + np.sin(b)) + np.clip(b, None, 0.1),
    ]
    way = ways[random.integers(len(ways))]
    return lambda inputs: way(left(inputs), right(inputs))


@pytest.mark.parametrize("seed", range(40))
def test_arithmetic_on_wires_is_that_of_numpy(seed, noise):
    compute = random_arithmetic(np.random.default_rng(seed), 5)
    arrays = dict(zip("pqrs", noise(4, 200), strict=True))
    graph = Graph(compute([source(name) for name in arrays]))
    out = graph({name: arrays[name] for name in graph.sources}, rate=8000)
    expected = compute([array.astype(float) for array in arrays.values()])
    np.testing.assert_allclose(out.audio, expected, atol=1e-5, rtol=1e-5)


def test_arithmetic_makes_one_formula_and_knows_levels_from_masks(noise):
    bands = nodes.gammatone_bank(bands=4)(source())
    level = nodes.resample(rate="input")(nodes.frame_energy()(bands))
    sinks = {
        "mask": level > -30,
        "masked": (level > -30) * bands,
        "chosen": np.where(level > -30, bands, 0),
        "raised": level + [1, 2, 3, 4],  # noqa: RUF005
        "factor": 10 ** (level / 20),
        "power": bands**2,
        "softened": np.clip(level / 30 + 2, 0, 1).named("soft") * bands,
        "scaled": (abs(bands) > 0) * level / 2,
    }
    graph = Graph(sinks)
    assert list(graph.nodes.values()).count("formula") == len(sinks) + 1
    kinds = " ".join(out.kind for out in graph(noise(4000), 16000).values())
    assert kinds == "plain amplitude amplitude level plain power amplitude level"


def test_the_mean_distance_of_two_levels_is_not_taken_of_powers(noise):
    x = source()
    a, b = (nodes.frame_energy()(wire) for wire in (x, x**3))
    graph = Graph({"a": a, "b": b, "error": nodes.summary()(abs(a - b))})
    out = graph(noise(8000) * np.linspace(0.1, 1, 8000), 16000)
    assert float(out["error"]) == pytest.approx(abs(out["a"].data - out["b"].data).mean())


def test_a_graph_as_a_node_is_the_same_as_running_one_after_the_other(noise, error_db):
    x = noise(8000) / 50
    aid, loss = Graph("hearing_aid", {"ratio": 2}), Graph("hearing_loss")
    expected = loss(aid(x, 16000, tail=True)).audio[:6000]
    for both in Graph(loss(aid(source()))), earflow.chain(aid, loss):
        assert error_db(both(x, 16000).audio[200:6000], expected[200:]) < -40
    assert "hearing_aid: {type: graph, file: hearing_aid, ratio: 2}" in both.to_yaml()
    assert both.with_values({"hearing_aid.ratio": 3}).to_yaml().count("ratio: 3") == 1


def test_a_graph_from_a_file_is_copied_in_with_its_values_and_its_files(program):
    Path("parts").mkdir()
    Path("parts/h.txt").write_text("2\n")
    Path("parts/amp.yaml").write_text(
        """parameters: {db: 0}
nodes:
  in: {type: source}
  twice: {type: convolver, file: h.txt}
  gain: {type: gain, db: $db}
  out: {type: sink}
connections: [in -> twice -> gain -> out]"""
    )
    amp = Graph("parts/amp.yaml", {"db": 20})
    Path("parts/amp.yaml").unlink()
    graph = Graph(amp(amp(source())) * parameter("db", 0.5))
    graph.save("parts/saved.yaml")
    assert "\n      nodes:\n        in: {type: source}\n" in graph.to_yaml()
    for same in (
        Graph.from_yaml(graph.to_yaml()),
        Graph("parts/saved.yaml"),
        pickle.loads(pickle.dumps(graph)),
    ):
        assert same([1.0], rate=8000).audio == pytest.approx(200)
        assert same.with_values({"amp_2.db": 0})([1.0], rate=8000).audio == pytest.approx(20)


def test_a_parameter_stays_live_and_reaches_into_an_included_graph():
    loud = parameter("loud", 1)
    tone = pickle.loads(pickle.dumps(Graph("equalizer", {"db": 20 * loud})))
    assert tone.parameters["db"] == 20
    stream = Graph(tone(source()) * (loud + 1)).stream(48000)
    assert stream.process(np.ones(9))[-1] == pytest.approx(20, rel=1e-3)
    stream.set("loud", 0)
    assert stream.process(np.ones(48000))[-1] == pytest.approx(1, rel=1e-2)


def test_a_parameter_inside_a_graph_on_wires_is_one_of_the_graph_around_it():
    by = parameter("by", 2)
    scale = Graph(source() * by)
    other = Graph(source() * parameter("by", 3))
    graph = Graph(earflow.chain(scale, scale.with_values({"by": 5}), other)(source()) * by)
    assert graph.parameters == {"by": 2}
    assert graph.with_values({"by": 10})([1.0], 8000).audio == 10 * 5 * 3 * 10


def test_a_boolean_parameter_is_a_switch():
    stream = Graph(np.where(parameter("on", True), source(), -1)).stream(8000)
    assert stream.process(np.ones(9))[-1] == 1
    stream.set("on", False)
    assert stream.process(np.ones(8000))[-1] == -1


def test_a_description_does_not_part_two_uses_of_a_parameter():
    bare = Graph(source() * parameter("by", 2))
    described = Graph(source() * parameter("by", 2, help="The factor.", range=(0, 10)))
    graph = earflow.chain(bare, described)
    assert graph.with_values({"by": 3})([1.0], 8000).audio == 9
    with pytest.raises(GraphError, match="10"):
        graph.with_values({"by": 11})


def test_a_node_that_is_called_on_signals_runs_at_once(noise):
    x = Signal(noise(800), 8000)
    assert np.array_equal(nodes.gammatone_bank()(x), earflow.chain(nodes.gammatone_bank())(x))
    assert np.array_equal(nodes.sum()(x, x.audio, x, rate=8000).audio, x.audio + x.audio + x.audio)
    assert np.array_equal(nodes.formula(expr="x * z")(x, z=x).audio, x.audio**2)
    assert list(nodes.hilbert()(x)) == ["envelope", "fine"]
    assert len(nodes.generator(seconds=0.5)(rate=8000)) == 4000
    assert len(nodes.graph(file="stoi")(noise(9000), noise(9000), 16000)) == 2


def test_a_chain_may_start_with_a_generator_and_end_in_several_sinks():
    tone = nodes.generator(wave="sine", frequency=1000, seconds=4, amplitude=0.1)
    graph = earflow.chain(tone, nodes.gain(db=-3), Graph("loudness"))
    assert graph.sources == () and graph.sinks == Graph("loudness").sinks
    assert float(graph()["integrated"]) == pytest.approx(-26, abs=0.1)
    assert earflow.chain(earflow.chain(tone), nodes.gain())(rate=8000).shape == (32000, 1, 1)


def test_a_sink_may_have_the_name_of_its_wire():
    graph = Graph({"loud": nodes.gain()(source()).named("loud")})
    assert graph.nodes == {"in": "source", "loud_2": "gain", "loud": "sink"}


def test_a_long_row_of_wires_needs_no_deep_recursion():
    wire = source()
    for _ in range(3000):
        wire = wire + 1
    assert Graph(wire)([0.0], rate=8000).audio == 3000


x, other = source(), source("other")


@pytest.mark.parametrize(
    ("mistake", "kind", "cause"),
    [
        (lambda: nodes.gain(x), TypeError, r"nodes.gain\(\)\(x\)"),
        (lambda: nodes.gain(db=x), TypeError, "a value for 'db', not a wire"),
        (lambda: nodes.gain()(x, other), TypeError, "gain got 2 inputs"),
        (lambda: nodes.compressor()(x, kee=other), TypeError, "did you mean 'key'"),
        (lambda: nodes.stoi()(x), TypeError, "needs its input 'processed'"),
        (lambda: Graph("stoi")(x, np.ones(9)), TypeError, r"source\('processed'\)"),
        (lambda: nodes.carfac()(x)["bn"], KeyError, "carfac has no output 'bn'"),
        (lambda: x[0], TypeError, "nodes.select"),
        (lambda: max(x, 0), TypeError, "numpy.maximum"),
        (lambda: np.mean(x), TypeError, "numpy.mean does not work on a wire"),
        (lambda: x + np.ones(9999), TypeError, "give the graph a source"),
        (lambda: x * np.inf, ValueError, "finite"),
        (lambda: Graph(x + source()), ValueError, "both called 'in'"),
        (lambda: Graph(x * parameter("a", 1) * parameter("a", 2)), ValueError, "both called 'a'"),
        (lambda: Graph({"out": 3}), TypeError, "'out' must be a wire"),
        (lambda: source("a -> b"), ValueError, "letters, digits"),
        (lambda: earflow.chain(nodes.gain), TypeError, r"nodes.gain\(\)"),
        (lambda: x.audio, AttributeError, "only a Signal has it"),
        (lambda: f"x * {parameter('a', 1)}", TypeError, "a constant of a formula"),
        (lambda: earflow.metrics.stoi(x, other), TypeError, r"nodes.stoi\(\)"),
        (lambda: earflow.metrics.stoi([0.0], {"out": 1}, 8000), TypeError, "pick one of"),
        (lambda: earflow.node(len)([x, other]), TypeError, "an argument of its own"),
        (lambda: earflow.chain(abs).with_values({"abs.k": 1}), GraphError, "earflow.parameter"),
        (lambda: 2 * Signal([0.0], 8000), TypeError, "its audio or data"),
        (lambda: Signal([0.7], 0) > 0.5, TypeError, r"float\(signal\)"),
        (lambda: earflow.chain("gfcc"), TypeError, "Graph"),
    ],
)
def test_a_mistake_in_the_wiring_is_named_where_it_is_made(mistake, kind, cause):
    with pytest.raises(kind, match=cause):
        mistake()


def slow_and_fast():
    return Graph(x * nodes.frame_energy(scale="rms")(x))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Graph(nodes.gain(db="loud")(x).named("amp")), "amp.db: db must be a number"),
        (
            lambda: Graph(nodes.dct(coefficients=parameter("n", -1))(x)),
            "parameter('n'): coefficients is -1, which is out of range",
        ),
        (lambda: Graph("gfcc", {"bands": 0}), "values['bands']: bands is 0, which is out of range"),
        (lambda: Graph("envelope")(np.ones(99), 8000), "Graph('envelope'): node 'bank': "),
        (lambda: slow_and_fast()(np.ones(99), 8000), "put nodes.resample(rate=8000) after"),
        (
            lambda: pickle.loads(pickle.dumps(earflow.chain(nodes.filter(hz=9000))))([0.0], 8000),
            "filter.hz: node 'filter': ",
        ),
    ],
)
def test_an_error_names_the_keyword_and_the_node_and_quotes_no_yaml(mistake, message):
    with pytest.raises(GraphError) as caught:
        mistake()
    assert message in str(caught.value)
    assert not any(sign in str(caught.value) for sign in (".yaml", " | ", "{type", "<python>"))


def test_a_stored_pickle_of_a_graph_on_wires_opens(request):
    """It has x * by, the equalizer, a convolver of [0, 0.5] and numpy.flipud, with by set to 1."""
    graph = pickle.loads((request.path.parents[1] / "data/on_wires.pickle").read_bytes())
    assert graph([1.0, 2, 3], 48000).audio == pytest.approx([1, 0.5, 0], abs=1e-5)
    assert graph.with_values({"by": 4})([1.0, 2], 48000).audio[0] == pytest.approx(2)

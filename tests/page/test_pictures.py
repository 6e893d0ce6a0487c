"""The pictures, against sounds whose levels are known."""

import itertools
import re
import socket
import time
from pathlib import Path
from urllib.parse import urlparse

import numpy as np
import pytest
import soundfile
from harness import SHIPPED, chain, eventually, number, tone, write_audio
from playwright.sync_api import expect

GAIN = chain("type: gain")

# Keeps what is written on canvases.
NOTE_LABELS = """() => {
  const pen = CanvasRenderingContext2D.prototype;
  const fillText = pen.fillText;
  pen.fillText = function(text, x, y, ...rest) {
    if (this.canvas.id !== 'response') window.labels.push({text, x, y});
    fillText.call(this, text, x, y, ...rest);
  };
}"""

# The brightest pixel of each column within the axes.
BRIGHTEST = """() => {
  const frame = document.querySelector('#picture');
  const {data, width} = frame.parentElement.querySelector('canvas').getContext('2d').getImageData(
      frame.offsetLeft, frame.offsetTop, frame.offsetWidth, frame.offsetHeight);
  const lights = Array(width).fill(0);
  for (let i = 0; i < data.length; i += 4)
    lights[i / 4 % width] = Math.max(lights[i / 4 % width], data[i] + data[i + 1] + data[i + 2]);
  return lights;
}"""


def level(reading):
    said = reading["text"].split(": ")[1]
    return -200 if said == "silent" else number(said)


def column(tab, x):
    """The levels of a spectrogram at one time, by frequency."""
    readings = tab.read(*[[x, y] for y in (np.arange(400) + 0.5) / 400])
    return {number(reading["text"].split(" s, ")[1]): level(reading) for reading in readings}


@pytest.mark.parametrize("graph, width", [(GAIN, 1366), (GAIN, 390), ("cochleagram", 390)])
def test_ten_minutes_show_each_of_ten_beeps(ui, graph, width):
    samples = np.zeros(600 * 8000)
    starts = np.arange(10) * 57.31 + 20
    for start in starts:
        samples[round(start * 8000) :][:2400] = tone(0.3, rate=8000)
    tab = ui(
        graph,
        "-i",
        write_audio("beeps.wav", samples, 8000),
        viewport={"width": width, "height": 800},
    )
    lights = np.array(tab.page.evaluate(BRIGHTEST))
    lit = np.flatnonzero(np.diff((lights > 400).astype(int)) == 1) + 1
    assert lit / len(lights) * 600 == pytest.approx(starts, abs=1.5 * 600 / len(lights))


def test_a_column_has_all_of_a_short_sounds_energy_wherever_it_falls(ui):
    samples = np.zeros(90 * 16000)
    starts = [3.0421 + 2.0037 * i for i in range(8)]
    for start in starts:
        samples[round(start * 16000)] = 0.5
    tab = ui(GAIN, "-i", write_audio("clicks.wav", samples))
    energies = []
    for start in starts:
        tab("#picture").focus()
        tab.read([start / 90 - 0.003, 0.9])
        energies.append(0)
        for _ in range(6):
            tab.page.keyboard.press("Shift+ArrowRight")
            energies[-1] += 10 ** (level({"text": tab("#readout").inner_text()}) / 10)
    assert np.ptp(10 * np.log10(energies)) < 0.2


@pytest.mark.parametrize("hz", [440, 1007.8, 5000])
def test_a_steady_tone_reads_its_level_up_to_the_edges_of_a_zoomed_view(ui, hz):
    tab = ui(GAIN, "-i", write_audio("tone.wav", tone(4, hz)))
    tab("#picture").click()
    for _ in range(4):
        tab.press("Zoom in")
    for x in (0.0005, 0.5, 0.9995):
        levels = column(tab, x)
        loudest = max(levels, key=levels.get)
        assert loudest == pytest.approx(hz, rel=0.02)
        assert levels[loudest] == pytest.approx(-20, abs=0.4)
        assert max(db for at, db in levels.items() if abs(np.log2(at / hz)) > 1) < -80  # Hann's.


@pytest.mark.parametrize("graph", [GAIN, "cochleagram", "gammatone"])
def test_silence_is_dark(ui, graph):
    tab = ui(graph, "-i", write_audio("silence.wav", np.zeros(16000)))
    assert max(tab.page.evaluate(BRIGHTEST)) < 150
    assert tab.read([0.5, 0.5])[0]["text"].endswith("silent")


@pytest.mark.parametrize("scale", ["power", "rms", "db"])
def test_powers_amplitudes_and_levels_of_one_tone_read_alike(ui, scale):
    bank = "type: gammatone_bank, frequencies: [500, 1000, 2000]"
    audio = write_audio("tone.wav", tone(2, amplitude=0.1 * np.sqrt(2)))
    tab = ui(chain(bank, f"type: frame_energy, scale: {scale}"), "-i", audio)
    assert tab.read([0.5075, 0.5])[0]["text"] == "1.00 s, 1000 Hz: \u221220.0 dB"


def test_labels_of_a_zoomed_axis_differ_and_are_true(ui):
    tab = ui(
        "cochleagram", "--set", "bands=4", "-i", write_audio("long.wav", tone(130, rate=8000), 8000)
    )
    tab.server.request("transport", {"position": 123.4})
    tab.page.evaluate("window.labels = []")
    tab.page.evaluate(NOTE_LABELS)
    expect(tab("#time")).to_contain_text("2:03.4")
    for _ in range(12):
        tab.page.evaluate("window.labels = []")
        tab.press("Zoom in")
        expect(tab("#playhead")).to_be_attached()
        labels = tab.page.evaluate("window.labels")
        bottom = max(label["y"] for label in labels)
        ticks = [
            (float(tick["text"]), tick["x"])
            for tick in labels
            if tick["y"] == bottom and tick["text"] != "s"
        ]
        assert len({value for value, _ in ticks}) == len(ticks) > 3
        start, end = map(
            float, re.findall(r"[\d.]+", tab("#picture").get_attribute("aria-label"))[:2]
        )
        frame = tab("#picture").evaluate("(frame) => [frame.offsetLeft, frame.offsetWidth]")
        for value, x in ticks:
            assert start + (x - frame[0]) / frame[1] * (end - start) == pytest.approx(
                value, abs=(end - start) / 50
            )


def test_a_zoomed_view_goes_along_with_the_playhead(ui):
    tab = ui(GAIN, "-i", write_audio("tone.wav", tone(8)))
    for _ in range(4):
        tab.press("Zoom in")
    tab.button("Play").click()
    eventually(lambda: number(tab("#picture").get_attribute("aria-label")) > 0.8)
    tab.press("Pause")
    expect(tab("#playhead")).to_be_attached()
    tab.press("Stop")
    expect(tab("#picture")).to_have_attribute("aria-label", re.compile("from 0 to 0.5 s"))


def test_the_peak_is_that_of_the_download_and_then_of_the_view(ui):
    samples = np.concatenate([tone(1, 2500, 0.02, 44100), tone(1, 2500, 0.4, 44100)])
    tab = ui("hrtf", "--set", "azimuth=-30", "-i", write_audio("in.wav", samples, 44100))
    saved = soundfile.read(tab.download("Download audio"))[0]
    assert abs(saved[:, 0]).max() < 1 < abs(saved).max()
    assert number(tab("#peak").inner_text()) == pytest.approx(
        20 * np.log10(abs(saved).max()), abs=0.06
    )
    expect(tab("#peak")).to_contain_text("beyond full scale")
    tab.press("Zoom in")
    tab.press("Zoom in")
    expected = 20 * np.log10(abs(saved[:22050]).max())
    assert number(tab("#peak").inner_text()) == pytest.approx(expected, abs=0.06)


def test_a_value_can_be_read_by_touch_with_its_unit_and_labels(ui):
    stereo = np.stack([tone(30, 500), np.roll(tone(30, 500), 8)], axis=1)
    phone = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
    tab = ui("binaural_cues", "-i", write_audio("ears.wav", stereo), **phone)
    box = tab("#picture").bounding_box()
    tab("#picture").tap(position={"x": box["width"] / 2, "y": box["height"] * 0.68})
    tab.settle()
    expect(tab("#readout")).to_have_text(
        re.compile(r"s, [\d.]+ Hz: [\d.]+ ms, the mean over 30 ms")
    )
    assert number(tab("#readout").inner_text().split(": ")[1]) == pytest.approx(0.5, abs=0.01)
    tab.choose("gfcc")
    expect(tab("#readout")).to_have_text("")
    assert ", c0: " in tab.read([0.5, 0.01])[0]["text"]


def test_an_error_takes_the_place_of_the_picture_and_goes_with_its_cause(ui):
    tab = ui(chain("type: formula, expr: x"), "-i", write_audio("tone.wav", tone(1)))
    assert tab.read([0.5, 0.5])[0]["text"]
    tab.enter("n0.expr", "log(x)")
    expect(tab("#picture-panel .refusal")).to_contain_text("n0")
    expect(tab("#picture, #readout, #peak")).to_have_count(0)
    expect(tab.button("Download audio")).to_be_disabled()
    tab.enter("n0.expr", "2 * x")
    expect(tab("[role=alert]")).to_have_count(0)
    assert number(tab("#peak").inner_text()) == pytest.approx(-14, abs=0.06)


# The boxes, the ports, and points along each wire.
GEOMETRY = """() => ({
  view: document.querySelector('#graph').getAttribute('viewBox').split(' ').map(Number),
  boxes: [...document.querySelectorAll('[data-node]')].map((node) => {
    const {x, y, width, height} = node.querySelector('rect').getBBox();
    const names = [...node.querySelectorAll('.port')]
        .map((port) => [port.textContent, port.y.baseVal[0].value - 3]);
    return {name: node.dataset.node, x, y, width, height, names};
  }),
  wires: [...document.querySelectorAll('.wires path')].map((path) => ({
    label: path.textContent,
    points: Array.from({length: 61}, (_, i) => {
      const {x, y} = path.getPointAtLength(path.getTotalLength() * i / 60);
      return [x, y];
    }),
  })),
})"""


def check_drawing(tab):
    nodes = tab.server.get("graph")["nodes"]
    drawn = tab.page.evaluate(GEOMETRY)
    boxes = {box["name"]: box for box in drawn["boxes"]}
    for a, b in itertools.combinations(boxes.values(), 2):
        assert a["x"] != b["x"] or a["y"] + a["height"] < b["y"] or b["y"] + b["height"] < a["y"]
    wires = [
        (s["node"], s["output"], node, s["port"]) for node in nodes for s in nodes[node]["inputs"]
    ]
    assert [wire["label"] for wire in drawn["wires"]] == ["{}.{} → {}.{}".format(*w) for w in wires]
    for (sender, output, node, port), wire in zip(wires, drawn["wires"], strict=True):
        x, y = np.transpose(wire["points"])
        assert 0 < min(y - drawn["view"][1]) <= max(y - drawn["view"][1]) < drawn["view"][3]
        for box in boxes.values():
            is_across = abs(x - box["x"] - box["width"] / 2) < box["width"] / 2 - 1
            assert not any(
                is_across & (abs(y - box["y"] - box["height"] / 2) < box["height"] / 2 + 2)
            )
        ends = [(boxes[sender], output, 0, len(nodes[sender]["outputs"]))]
        ends += [(boxes[node], port, -1, len({sent["port"] for sent in nodes[node]["inputs"]}))]
        for box, name, at, ports in ends:
            assert x[at] == pytest.approx(box["x"] + box["width"] * (at == 0), abs=0.1)
            assert box["y"] < y[at] < box["y"] + box["height"]
            assert ports == 1 or [name, pytest.approx(y[at], abs=0.1)] in box["names"]


def test_wires_go_from_port_to_port_and_behind_no_box(ui):
    tab = ui(
        "cochleagram",
        "-i",
        write_audio("short.wav", np.zeros((800, 2))),
        viewport={"width": 390, "height": 844},
    )
    for name in SHIPPED:
        tab.choose(name)
        check_drawing(tab)
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_so_do_those_of_random_graphs(ui):
    tab = ui(GAIN, "--watch", "-i", write_audio("short.wav", np.zeros(800)))
    random = np.random.default_rng(1)
    for _ in range(8):
        names, nodes, wires = ["in"], ["in: {type: source}"], []
        for i in range(20):
            ports = "xyz"[: random.integers(1, 4)]
            nodes.append(f"n{i}: {{type: formula, expr: {'+'.join(ports)}}}")
            wires += [f"{random.choice(names)} -> n{i}.{port}" for port in ports]
            names.append(f"n{i}")
        nodes.append("out: {type: sink}")
        tab.server.save(
            f"nodes: {{{', '.join(nodes)}}}\nconnections: [{', '.join(wires)}, n19 -> out]"
        )
        tab.settle()
        expect(tab("[data-node]")).to_have_count(22)
        check_drawing(tab)


def test_work_ends_when_its_client_has_gone(serve):
    """Each of these downloads would take hours."""
    banks = ["type: gammatone_bank, bands: 4096, order: 8", "type: sum"]
    endless = chain(*banks).replace("type: source", "type: generator, wave: noise, seconds: 5000")
    Path("g.yaml").write_text(endless)
    server = serve("g.yaml")
    address = urlparse(server.url)

    def threads_at_work():
        tasks = Path(f"/proc/{server.process.pid}/task").glob("*/stat")
        return sum(task.read_text().rpartition(") ")[2].startswith("R") for task in tasks)

    clients = []
    for _ in range(10):  # Each asks at once, since the server hangs up on one that waits a second.
        clients.append(client := socket.create_connection((address.hostname, address.port)))
        client.sendall(f"GET /api/output.wav HTTP/1.1\r\nHost: {address.netloc}\r\n\r\n".encode())
    eventually(lambda: threads_at_work() >= 10)
    assert server.get("status")["graph"] == "g"
    for client in clients:
        client.close()
    eventually(lambda: threads_at_work() == 0 and (time.sleep(0.1) or threads_at_work() == 0))

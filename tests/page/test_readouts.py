"""What the page shows of every node of every shipped graph, against what `earflow run` writes."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from harness import READ, SHIPPED, number, run, write_audio

RATE = 16000
SILENT_DB = -200
# Past 10 s, a column has several frames at 100 Hz, or several windows of a spectrogram.
SECONDS = {"short": 0.8, "long": 12, "silent": 0.8}

# They would take most of the time here.
WITHOUT_RESPONSES = """() => {
  const real = window.fetch;
  window.fetch = async (url, how) => /curves/.test(url) ? new Response('{}') : real(url, how);
}"""

# Chooses a signal, and reads it as it is and after it has been zoomed in or out.
VISIT = f"""async ([node, port, channel, places]) => {{
  const find = (selector) => document.querySelector(selector);
  const idle = async () => {{
    do await new Promise((resolve) => setTimeout(resolve));
    while (find('#page').ariaBusy !== 'false');
  }};
  const choose = async (label, pick) => {{
    const list = find(`select[aria-label=${{label}}]`);
    if (list) list.selectedIndex = pick([...list.options].map((option) => option.text));
    list?.dispatchEvent(new Event('change'));
    await null;
  }};
  const look = async () => ({{
    refusal: find('#picture-panel .refusal')?.textContent,
    numbers: [...document.querySelectorAll('#picture-panel .summary output')]
        .map((o) => o.textContent),
    peak: find('#peak')?.textContent,
    label: find('#picture')?.ariaLabel,
    readings: find('#picture') && await ({READ})(places),
  }});
  find(`[data-node="${{node}}"]`).dispatchEvent(new MouseEvent('click'));
  await null;
  if (port) await choose('Signal', (names) => names.indexOf(`${{node}}.${{port}}`));
  await choose('Channel', () => channel);
  await idle();
  const views = [await look()];
  if (!find('#picture')) return views;
  const way = find('[aria-label="Zoom out"]').disabled ? 'Zoom in' : 'Zoom out';
  for (let i = 0; i < 3; ++i) find(`[aria-label="${{way}}"]`).click();
  await idle();
  return [...views, await look()];
}}"""


def recording(kind, channels, seed):
    """Noise and a chord, whose level and colour change all the time."""
    t = np.arange(round(SECONDS[kind] * RATE))[:, None] / RATE
    noise = np.random.default_rng(seed).standard_normal((len(t), channels))
    chord = sum(np.sin(2 * np.pi * hz * t * (1 + t / 50)) for hz in (220, 950, 2700))
    swell = 10 ** (np.sin(2 * np.pi * 3.1 * t + np.arange(channels)) / 2)
    return (kind != "silent") * swell * (0.004 * noise + 0.015 * chord)


def spectrum_level(samples, rate, start, end, hz):
    """A spectrogram's cell, as docs/ui.md defines it."""
    size = 1 << int(rate / 32 + 7).bit_length()
    count = int(3 * (end - start) * rate / size + 1e-9) + 1
    middles = (start + (np.arange(count) + 0.5) * (end - start) / count) * rate
    padded = np.pad(samples, size)
    pieces = np.array([padded[int(at + 1e-6) + size // 2 :][:size] for at in middles])
    window = 4 / size * np.sin(np.pi * np.arange(size) / size) ** 2
    powers = np.mean(abs(np.fft.rfft(pieces * window, 2 * size)) ** 2, axis=0)
    bins = np.fft.rfftfreq(2 * size, 1 / rate)
    edges = min(20000, rate / 2) * 500.0 ** np.linspace(-1, 0, 201)
    low, high = edges[np.searchsorted(edges, hz) - 1 :][:2]
    inside = powers[(bins > low) & (bins <= high)]
    return 10 * np.log10(max([np.interp(np.sqrt(low * high), bins, powers), *inside]) + 1e-20)


def band_of(text, signal):
    place = text.split(": ")[0]
    if hz := re.search(r"([\d.]+) Hz$", place) if signal["frequencies"] else None:
        labels = signal["band_labels"] or [""] * signal["bands"]
        misses = abs(np.log(np.array(signal["frequencies"]) / float(hz[1])))
        assert misses.min() < 1e-3
        return next(b for b in np.flatnonzero(misses < 1e-3) if labels[b] in place)
    if signal["bands"] == 1:
        return 0
    label = place.split(" s, ")[1]
    return signal["band_labels"].index(label) if signal["band_labels"] else int(number(label))


def check_reading(reading, values, signal, is_spectrogram):
    """`values` are frames x bands."""
    text, start, end = reading["text"], reading["start"], reading["end"]
    rate = signal["rate"]
    said = text.split(": ")[1].split(", the mean")[0]
    assert start - 0.006 <= number(text) <= end + 0.006
    if is_spectrogram:
        level = spectrum_level(values[:, 0], rate, start, end, number(text.split(" s, ")[1]))
        assert said == "silent" or "the mean over" in text
    else:
        cell = values[round(start * rate) : round(end * rate), band_of(text, signal)].astype(float)
        assert said == "silent" or ("the mean over" in text) == (len(cell) > 1)
        is_level = signal["decibels"]
        unit = said.partition(" ")[2]
        is_linear = not is_level and said != "silent" and unit == signal["unit"]
        if is_linear:
            assert number(said) == pytest.approx(cell.mean(), rel=1e-3, abs=1e-30)
            return
        assert said == "silent" or unit == (signal["unit"] if is_level else "dB")
        powers = (
            10 ** (cell / 10) if is_level else abs(cell) if signal["kind"] == "power" else cell**2
        )
        level = 10 * np.log10(max(powers.mean(), 1e-20))
    assert (SILENT_DB if said == "silent" else number(said)) == pytest.approx(level, abs=0.06)


def check_view(view, values, signal, channel):
    """`values` are frames x channels x bands."""
    assert not view["refusal"]
    start, end = map(float, re.search(r"from (\S+) to (\S+) s", view["label"]).groups())
    rate = signal["rate"]
    is_whole = start == 0
    if is_whole:
        assert end == pytest.approx(len(values) / rate, rel=1e-5)
    if view["peak"]:
        peak = abs(values[round(start * rate) : round(end * rate)]).max()
        expected = 20 * np.log10(peak) if peak > 0 else None
        said = None if view["peak"].startswith("Silent") else number(view["peak"])
        assert said == pytest.approx(expected, abs=0.06)
        assert ("in view" in view["peak"]) != is_whole
    for reading in view["readings"]:
        check_reading(reading, values[:, channel], signal, bool(view["peak"]))
    if all(reading["text"].endswith("silent") for reading in view["readings"]):
        assert min(reading["light"] for reading in view["readings"]) < 100
    return is_whole


def run_with_taps(text, signals, inputs):
    """Writes each signal to tap_N.npy, and returns the summaries or the error."""
    graph = yaml.safe_load(text)
    graph["nodes"] = {name: dict(node) for name, node in graph["nodes"].items()}
    outputs = [f"{name}=null" for name, node in graph["nodes"].items() if node["type"] == "sink"]
    for i, (node, port) in enumerate(signals):
        graph["nodes"][f"tap_{i}"] = {"type": "sink"}
        graph["connections"].append(f"{node}.{port} -> tap_{i}")
        outputs.append(f"tap_{i}=taps/tap_{i}.npy")
    Path("tapped.yaml").write_text(yaml.safe_dump(graph, sort_keys=False))
    Path("taps").mkdir(exist_ok=True)
    flags = [f"-i{source}={path}" for source, path in inputs.items()] + [f"-o{o}" for o in outputs]
    return run("tapped.yaml", "--threads", 1, *flags, check=False)


def check_results(tab, name, inputs):
    """The large numbers are those that `earflow run` prints, or else its error."""
    printed = run(name, *[f"-i{source}={path}" for source, path in inputs.items()], check=False)
    if printed.returncode != 0:
        assert tab("#results .refusal").inner_text() in printed.stderr
        return
    shown = []
    for card in tab("#results .summary").all():
        for value in card.locator("output").all_inner_texts():
            shown.append((card.get_attribute("data-summary"), value.replace("\u2212", "-")))
    lines = [
        re.fullmatch(r"(\S+).*?  +(\S+)(?: (.+))?", line) for line in printed.stdout.splitlines()
    ]
    assert shown == [line.group(1, 2) for line in lines]
    for sink, unit in {line.group(1, 3) for line in lines}:
        assert (unit or "") in tab(f'#results [data-summary="{sink}"]').inner_text()


@pytest.mark.parametrize("name", SHIPPED)
def test_every_node_reads_as_run_writes_it(ui, name):
    tab = ui(name, viewport={"width": 700, "height": 500})
    tab.page.evaluate(WITHOUT_RESPONSES)
    random = np.random.default_rng(1)
    text = tab.server.request("graph.yaml")[1].decode()
    assert not re.search("sink|xrun", tab("body").inner_text())
    for kind, seconds in SECONDS.items():
        nodes = tab.server.get("graph")["nodes"]
        sources = [node for node in nodes if nodes[node]["type"] == "source"]
        channels = 2 if kind == "short" or name == "binaural_cues" else 1
        inputs = {}
        for seed, source in enumerate(sources):
            inputs[source] = write_audio(f"{source}.wav", recording(kind, channels, seed))
            upload = Path(inputs[source]).read_bytes()
            route = f"audio?name={kind}&source={source}&anyway=true"
            assert tab.server.request(route, upload)[0] == 200
        tab.server.request("transport", {"position": 0.4 * seconds})
        tab.settle()
        if tab("#results").count():
            check_results(tab, name, inputs)

        nodes = tab.server.get("graph")["nodes"]
        signals = [(node, port) for node in nodes for port in nodes[node]["outputs"]]
        outcome = run_with_taps(text, signals, inputs)
        for node, facts in nodes.items():
            ends = [(sent["node"], sent["output"]) for sent in facts["inputs"]]
            for sender, port in [(node, port) for port in facts["outputs"]] or ends:
                signal = nodes[sender]["outputs"][port]
                channel = int(random.integers(signal["channels"]))
                places = [[0.001, 0.5], [0.999, 0.5], *random.uniform(0.01, 0.99, (4, 2)).tolist()]
                chosen = port if len(facts["outputs"]) > 1 else ""
                views = tab.page.evaluate(VISIT, [node, chosen, channel, places])
                where = json.dumps([kind, node, port])
                if outcome.returncode != 0:
                    # A score has no value for silence, and says so.
                    assert kind == "silent", outcome.stderr
                    assert signal["rate"] > 0 or views[0]["refusal"] in outcome.stderr, where
                    continue
                values = np.load(f"taps/tap_{signals.index((sender, port))}.npy", mmap_mode="r")
                values = values.reshape(-1, signal["channels"], signal["bands"])
                if signal["rate"] == 0:
                    shown = [number(text) for text in views[0]["numbers"]]
                    is_db = signal["decibels"] or re.match("dB|LU", signal["unit"])
                    expected = pytest.approx(values.ravel(), rel=1e-4, abs=0.0051 if is_db else 0)
                    assert shown == expected, where
                    continue
                print(where)
                assert {check_view(view, values, signal, channel) for view in views} == {
                    True,
                    False,
                }
        shutil.rmtree("taps")

"""The page while a private JACK server plays, as a client of that server hears it."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import BUILD, chain, eventually, tone, write_audio
from playwright.sync_api import expect


class Jack:
    def __init__(self, name):
        self.command = f"jackd -n {name} -r -S -d dummy -r 48000 -p 256".split()
        self.start()

    def start(self):
        self.process = subprocess.Popen(self.command, stdout=subprocess.DEVNULL)
        eventually(lambda: "playback_2" in ports())

    def stop(self):
        self.process.terminate()
        self.process.wait(30)


def attempt(*command):
    return subprocess.run(command, check=False, capture_output=True, text=True)


def ports():
    return attempt("jack_lsp").stdout


def hears(amplitude):
    """Waits until earflow's right output has that peak."""

    def has_it():
        np.zeros((1024, 2), np.float32).tofile("sent.raw")
        ends = [f"earflow:{side}port {channel}" for side in ("in", "out") for channel in (0, 1)]
        partner = [BUILD / "tests/jack_partner", "sent.raw", "heard.raw", *ends]
        if attempt(*partner).returncode != 0:
            return False
        peak = abs(np.fromfile("heard.raw", np.float32)[1::2]).max()
        return peak == pytest.approx(amplitude, rel=0.01, abs=1e-7)

    eventually(has_it)


@pytest.fixture
def jack(jack_name):
    server = Jack(jack_name)
    yield server
    server.stop()


@pytest.fixture
def play(jack, ui):
    """A tab in which a tone with a peak of 0.01 plays."""

    def start(graph, *arguments):
        audio = write_audio("tone.wav", tone(1, amplitude=0.01, rate=48000), 48000)
        tab = ui(graph, "-i", audio, *arguments)
        expect(tab("#device")).to_contain_text("system (jack)")
        hears(0)
        tab.press("Loop")
        tab.press("Play")
        return tab

    return start


def test_a_fader_undo_bypass_and_stop_are_heard_and_a_lost_server_is_found_again(jack, play):
    tab = play("equalizer")
    hears(0.01)
    tab.labelled("db at 1000 Hz").press("End")
    hears(0.1)
    tab.press("Bypass")
    hears(0.01)
    tab.press("Bypass")
    hears(0.1)
    tab.keys("Control+z")
    hears(0.01)
    tab.press("Stop")
    hears(0)

    jack.stop()
    expect(tab("#device")).to_contain_text("No audio device")
    jack.start()
    eventually(lambda: "earflow:outport 1" in ports())
    expect(tab("#device")).to_contain_text("system (jack)")
    tab.press("Play")
    hears(0.01)


def test_edits_and_saves_are_heard_and_errors_leave_the_last_good_graph_playing(play):
    graph = chain("type: downmix", "type: gain, db: 0", "type: gain, db: [0]")
    tab = play(graph, "--watch")
    tab.press("Edit text")
    tab.retype("db: 0", "db: 20")
    hears(0.1)
    tab.retype("type: downmix", "type: down")
    expect(tab(".text-error")).to_be_visible()
    hears(0.1)
    tab.retype("type: down", "type: formula, expr: 2 * x")
    hears(0.2)
    tab.press("Undo")
    tab.press("Undo")
    tab.enter("n2.db", "-40")
    hears(0.001)

    tab.server.save("nodes: [")
    expect(tab(".message")).to_contain_text("cannot be used")
    hears(0.001)
    tab.server.save(graph.replace("type: downmix", "type: formula, expr: 3 * x"))
    hears(0.003)
    behind = graph.replace("out: {type: sink}", "out: {type: gain, db: 20}\n  end: {type: sink}")
    tab.server.save(
        behind.replace("-> out", "-> out -> formula -> end").replace(
            "nodes:\n", "nodes:\n  formula: {type: formula, expr: x / 2}\n"
        )
    )
    hears(0.005)
    assert tab.server.get("status")["playing"]
    assert Path("g.yaml").read_text().count("db: 20") == 1


def test_with_mic_it_draws_what_the_device_hears_and_sends_none_of_it_out(jack, ui):
    tab = ui("cochleagram", "--mic")
    tab.button("Microphone").click()
    expect(tab("#audio-name")).to_have_text("Microphone")
    eventually(lambda: "earflow:inport 1" in ports())
    assert "earflow:outport" not in ports()
    with subprocess.Popen(
        ["jack_metro", "-n", "tone", "-b", "120", "-f", "1000", "-D", "400"]
    ) as metro:
        try:
            connect = ["jack_connect", "tone:120_bpm", "earflow:inport 0"]
            eventually(lambda: attempt(*connect).returncode == 0)
            near_1_khz = re.compile(r"strongest at \u2212[\d.]+ s, (9[5-9]\d|10[0-5]\d)[.\d]* Hz")
            expect(tab("#picture")).to_have_attribute("aria-label", near_1_khz)
        finally:
            metro.terminate()

"""Changing a graph with its controls, and taking changes back."""

import re
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from harness import BUILD, SHIPPED, chain, eventually, number, run, tone, write_audio
from playwright.sync_api import expect

THREE_BANDS = chain(
    "type: gammatone_bank, frequencies: [250, 500, 1000]", "type: gain, db: 0", "type: sum"
)


@pytest.fixture
def short():
    return ["-i", write_audio("tone.wav", tone(0.5))]


def drag(tab, locator, *shares, pause=0):
    """Through places in an element, each from 0 to 1 across and down."""
    locator.scroll_into_view_if_needed()
    box = locator.bounding_box()
    for i, (x, y) in enumerate(shares):
        tab.page.mouse.move(box["x"] + x * box["width"], box["y"] + y * box["height"])
        if i == 0:
            tab.page.mouse.down()
        time.sleep(pause)
    tab.page.mouse.up()
    tab.settle()


def test_faders_shape_the_response_and_the_downloads_are_what_run_gives(ui):
    name = "<img src=x onerror=alert(1)>.wav"
    write_audio(name, np.stack([tone(1, rate=44100)] * 2, axis=1), 44100)
    Path("bad.wav").write_text("this is no audio")
    tab = ui("equalizer")
    tab.open_audio(name)
    expect(tab("#audio-name")).to_have_text(name)
    tab.labelled("db at 1000 Hz").focus()
    tab.keys(*["ArrowUp"] * 12)
    assert re.search(r" (5.9|6.0|6.1) dB at 1000 Hz", tab("#response").get_attribute("aria-label"))

    tab.open_audio("bad.wav")
    expect(tab(".message")).to_contain_text("cannot read 'bad.wav'")
    graph, audio = tab.download("Download graph"), tab.download("Download audio")
    expect(tab(".message")).to_have_count(0)
    assert "db: [0, 0, 0, 0, 0, 0, 0, 6, 0," in graph.read_text()
    run(graph, "-i", name, "-o", "run.wav")
    assert np.array_equal(soundfile.read(audio)[0], soundfile.read("run.wav")[0])


def test_a_third_partys_parameters_get_controls_and_its_words_stay_text(ui, short):
    graph = "description: <b>bold</b>\n" + chain("type: knobs")
    tab = ui(graph, "--plugin-path", BUILD / "tests/plugins", *short)
    tab.labelled("n0.invert").check()
    tab.labelled("n0.mode").select_option("loud")
    tab.enter("n0.offset", "<i>x</i>")
    expect(tab.refusal("n0.offset")).to_contain_text("<i>x</i>")
    expect(tab("#description")).to_have_text("<b>bold</b>")
    assert "{type: knobs, invert: true, mode: loud}" in tab.download("Download graph").read_text()


def test_ctrl_z_takes_back_one_change_and_not_what_was_typed_before(ui, short):
    tab = ui(chain("type: compressor, makeup_db: 0, ratio: 4"), *short)
    tab.field("n0.makeup_db").click()
    tab.page.keyboard.press("Control+a")
    tab.page.keyboard.type("-20")
    drag(tab, tab.labelled("n0.ratio"), (0.5, 0.5), (0.8, 0.5))
    assert tab.server.value("n0.ratio") > 4
    tab.keys("Control+z")
    tab.field("n0.ratio").click()
    tab.settle()
    assert [tab.server.value(f"n0.{key}") for key in ("ratio", "makeup_db")] == [4, -20]
    expect(tab.field("n0.makeup_db")).to_have_value("-20")

    # In a field, it first takes back what has not been entered.
    tab.page.keyboard.type("7")
    tab.keys("Control+z")
    expect(tab.field("n0.ratio")).to_have_value("4")
    assert tab.server.value("n0.makeup_db") == -20
    tab.keys("Control+z")
    assert tab.server.value("n0.makeup_db") == 0
    tab.keys("Control+Shift+z")
    assert tab.server.value("n0.makeup_db") == -20


def test_undo_goes_by_gesture_and_survives_a_look_at_another_graph(ui, short):
    tab = ui(chain("type: gain"), *short)
    slider = tab.labelled("n0.db")
    drag(tab, slider, (0.5, 0.5), (0.6, 0.5), (0.9, 0.5), pause=0.75)
    dragged = tab.server.value("n0.db")
    tab.keys("ArrowLeft", "ArrowLeft")
    tab.choose("gfcc")
    expect(tab.button("Undo")).to_be_disabled()
    tab.choose("g")
    for expected in (dragged - 0.5, dragged, 0):
        tab.press("Undo")
        assert tab.server.value("n0.db") == expected
    expect(tab.button("Undo")).to_be_disabled()


def test_a_field_that_was_touched_still_follows_the_faders(ui, short):
    tab = ui(THREE_BANDS, *short)
    tab.field("n1.db").click()
    tab.keys("End", "5", "Backspace")
    tab.labelled("n1.db at 500 Hz").press("End")
    expect(tab.field("n1.db")).to_have_value("0, 20, 0")
    tab.field("n1.db").click()
    tab.keys("End", "Backspace", "3", "Enter")
    assert tab.server.value("n1.db") == [0, 20, 3]


def test_lists_and_curves_are_taken_as_people_write_them(ui, short):
    tab = ui(THREE_BANDS, *short)
    lists = ["10,20,30", "[10,20,30]", "10 20 30", "10; 20; 30", "10\t20\t30", "[ 10, 2e1, +30, ]"]
    curves = ["250:10,500:20,1000:30", "{250: 10, 1k: 30}", "250:10 1000:30"]
    for text in [*lists, *curves]:
        tab.enter("n1.db", "0")
        tab.enter("n1.db", text)
        expect(tab.refusal("n1.db")).to_have_count(0)
        assert tab.server.get("parameters")["n1.db"]["value"] == pytest.approx([10, 20, 30]), text
    tab.enter("n1.db", "\u22126")
    assert tab.server.value("n1.db") == -6


def test_a_refused_entry_stays_to_be_corrected_and_its_refusal_goes_with_it(ui, short):
    tab = ui(THREE_BANDS, *short)
    refused = {
        "10, , 30": "missing",
        "10, x, 30": "“x” is not a number",
        "1,5; 2; 3": "Write 1.5",
        "1,5, 2": "write 1.5",
        "1,000,2": "“000”",
        "0x10, 1, 2": "“0x10”",
        "250: 1, 250: 2": "twice",
        "250: 1, 3": "no point",
        "10, 20": "2 values",
        "999": "out of range",
    }
    for text, cause in refused.items():
        tab.enter("n1.db", text)
        expect(tab.refusal("n1.db")).to_contain_text(cause)
        tab("#introduction").click()
        expect(tab.field("n1.db")).to_have_value(text)
    assert tab.server.value("n1.db") == 0
    tab.field("n1.db").press("Escape")
    expect(tab.field("n1.db")).to_have_value("0")
    expect(tab.refusal("n1.db")).to_have_count(0)

    tab.enter("n1.db", "10, 20")
    tab.enter("n0.frequencies", "250 500")
    expect(tab.refusal("n1.db")).to_have_count(0)
    tab.field("n1.db").press("Enter")
    tab.settle()
    assert tab.server.value("n1.db") == [10, 20]


def test_rows_are_shown_as_they_can_be_typed(ui, short):
    tab = ui(chain("type: filter, sos: [[1, 0, 0, 1, 0, 0]]"), *short)
    for text in ["1 0 0 1 0 0; 0.5 0 0 1 0 0", "[[1,0,0,1,0,0],[0.25,0,0,1,0,0]]"]:
        tab.enter("n0.sos", text)
    expect(tab.field("n0.sos")).to_have_value("[1, 0, 0, 1, 0, 0], [0.25, 0, 0, 1, 0, 0]")
    tab.enter("n0.sos", "[1, 0, 0, 1, 0, 0], [0.1, 0, 0, 1, 0, 0]")
    assert number(tab("#peak").inner_text()) == -40


def test_a_click_on_the_audiogram_changes_the_frequency_that_it_is_at(ui, short):
    tab = ui("hearing_loss", *short)
    before = tab.server.value("audiogram")
    curve = tab("#parameters .audiogram")
    for label, hz in [("8k", "8000"), ("125", "125"), ("1k", "1000")]:
        across = curve.get_by_text(label, exact=True).bounding_box()
        down = curve.get_by_text("80", exact=True).bounding_box()
        tab.page.mouse.click(across["x"] + across["width"] / 2, down["y"] + down["height"] / 2)
        tab.settle()
        before[hz] = 80
        assert tab.server.value("audiogram") == before


def test_dragging_a_curve_keeps_the_detail_of_a_list_elsewhere(ui, short):
    zigzag = [3 * (-1) ** band for band in range(40)]
    tab = ui(chain("type: gammatone_bank, bands: 40", f"type: gain, db: {zigzag}"), *short)
    tab.labelled("n1.db at 1000 Hz").press("PageUp")
    tab.settle()
    centres = np.array(tab.server.get("parameters")["n1.db"]["frequencies"])
    change = np.array(tab.server.value("n1.db")) - zigzag
    assert not change[(centres < 500) | (centres > 2000)].any()
    assert change.max() == pytest.approx(2.5, abs=0.5)


def test_the_graphs_own_parameters_come_first_and_a_nodes_can_leave_them(ui, short):
    tab = ui("hearing_loss", *short)
    assert tab(".card").first.get_attribute("aria-label") == "Parameters"
    tab.enter("bands", "80")
    assert tab.server.value("bank.bands") == tab.server.value("wide.bands") == 80
    tab.look_at("loss")
    expect(tab('[data-key="loss.a"] .binding')).to_contain_text("Follows audiogram")
    tab.enter("loss.a", "5")
    expect(tab("[data-key=audiogram] .binding")).to_contain_text("Has no effect")
    tab.press("Reset loss.a")
    expect(tab('[data-key="loss.a"] .binding')).to_contain_text("Follows audiogram")
    tab.choose("resynthesis")
    tab.enter("bands", "12")
    expect(tab("#warnings")).to_contain_text("off by up to")
    tab.press("Undo")
    expect(tab("#warnings")).to_be_empty()


def test_the_head_turns_the_sound(ui, short):
    tab = ui("hrtf", *short)
    drag(tab, tab("#parameters .head"), (0.5, 0.1), (0.1, 0.5))
    assert tab.server.value("hrtf.azimuth") == pytest.approx(90, abs=1)


def test_no_press_of_an_arrow_in_the_chooser_is_lost(ui):
    tab = ui(SHIPPED[0], "-i", write_audio("phone.wav", tone(0.5, rate=8000), 8000))
    tab.labelled("Graph").focus()
    tab.keys(*["ArrowDown"] * (len(SHIPPED) - 2))
    assert tab.server.get("status")["graph"] == SHIPPED[-2]
    for name in reversed(SHIPPED[:-2]):
        tab.keys("ArrowUp")
        assert tab.server.get("status")["graph"] == name
        expect(tab(".message")).to_have_count(0)


def test_a_graph_that_refuses_the_recording_opens_and_can_be_made_to_take_it(ui):
    phone = write_audio("phone.wav", tone(1, rate=8000), 8000)
    tab = ui("vocoder", "-i", phone)
    expect(tab("#picture-panel .refusal")).to_contain_text("7000")
    expect(tab("#picture")).to_have_count(0)
    expect(tab.button("Play")).to_be_disabled()
    assert tab.server.request("output.wav")[0] == 400
    tab.enter("bands", "12")
    tab.enter("high", "3500")
    expect(tab("[role=alert]")).to_have_count(0)
    run("vocoder", "-i", phone, "-o", "run.wav", "--set", "bands=12", "--set", "high=3500")
    saved = soundfile.read(tab.download("Download audio"))[0]
    assert np.array_equal(saved, soundfile.read("run.wav")[0])
    tab.enter("high", "7000")
    expect(tab.refusal("high")).to_be_visible()
    tab.press("Undo")
    expect(tab("#picture-panel .refusal")).to_be_visible()
    tab.open_audio(write_audio("wide.wav", tone(1)))
    expect(tab("#picture")).to_be_visible()


def test_each_source_takes_a_recording_and_the_score_is_a_large_number(ui):
    random = np.random.default_rng(1)
    clean = random.standard_normal(32000) * tone(2, 3) ** 2
    write_audio("clean.wav", clean)
    write_audio("noisy.wav", clean + 0.004 * random.standard_normal(32000))
    tab = ui("stoi")
    score = tab("[data-summary=stoi] output")
    tab.open_audio("noisy.wav", "processed")
    tab.open_audio("clean.wav", "clean")
    printed = run("stoi", "-i", "clean=clean.wav", "-i", "processed=noisy.wav").stdout.split()[1]
    expect(score).to_have_text(printed)
    assert 0.3 < float(printed) < 0.99
    assert score.evaluate("(e) => parseFloat(getComputedStyle(e).fontSize)") >= 24
    tab.press("Edit text")
    tab.retype("processed: {", "noisy: {")
    tab.retype("- processed ->", "- noisy ->")
    expect(score).to_have_text(printed)
    tab.press("Close the recording for noisy")
    expect(score).to_have_text("1")
    started = ui("stoi", "-i", "processed=noisy.wav", "-i", "clean.wav")
    expect(started("[data-summary=stoi] output")).to_have_text(printed)


def test_the_sink_that_is_shown_is_the_one_that_is_heard(ui, open_tab, short):
    graph = chain("type: gain, db: -20").replace("nodes:\n", "nodes:\n  dry: {type: sink}\n")
    tab = ui(graph + "  - in -> dry\n", *short)
    other = open_tab(tab.server)
    tab.look_at("out")
    tab.open_audio(write_audio("next.wav", tone(1, amplitude=0.5)))
    assert tab.server.get("playback")["sink"] == "out"
    for each in (tab, other):
        expect(each("#shown")).to_have_text("out")
        expect(each("#peak")).to_have_text("Peak: \u221226.0 dBFS")
    other.look_at("dry")
    expect(tab("#peak")).to_have_text("Peak: \u22126.0 dBFS")


def test_the_browser_plays_where_there_is_no_device(ui):
    tab = ui(chain("type: gain, db: 30"), "-i", write_audio("tone.wav", tone(3)))
    tab.press("Loop")
    tab.button("Play").click()
    expect(tab("#clip")).to_be_visible()
    eventually(lambda: float(tab("#seek").input_value()) > 0.5)
    tab.choose("gfcc")
    expect(tab.button("Play")).to_be_visible()


def test_a_tab_says_when_the_program_has_ended_and_follows_a_new_one(ui, serve):
    tab = ui("gfcc")
    tab.server.stop()
    expect(tab(".message")).to_contain_text("does not answer")
    serve("hrtf", "--port", tab.server.url.rstrip("/").rpartition(":")[2])
    expect(tab(".head")).to_be_visible()
    expect(tab(".message")).to_have_count(0)

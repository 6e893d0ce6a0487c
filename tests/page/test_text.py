"""The graph's text in the page, and its file under --watch."""

import re
import shutil
from pathlib import Path

import pytest
from harness import BUILD, chain, number, tone, write_audio
from playwright.sync_api import expect

TWO_GAINS = "# Mine.\n" + chain("type: gain, db: 0", "type: gain, db: $more", parameters="more: 0")


@pytest.fixture
def edit(ui):
    """A tab with its text open. The tone has a peak of -20 dBFS."""

    def start(graph, *arguments):
        tab = ui(graph, "--watch", "-i", write_audio("tone.wav", tone(0.5)), *arguments)
        tab.press("Edit text")
        return tab

    return start


def peak(tab):
    tab.settle()
    return number(tab("#peak").inner_text())


def test_an_edit_is_seen_and_a_moved_control_changes_its_number(edit):
    tab = edit(TWO_GAINS)
    assert tab.text() == TWO_GAINS
    colours = [
        tab(f".cm-{kind}").first.evaluate("(e) => getComputedStyle(e).color")
        for kind in ("comment", "atom", "number")
    ]
    assert len(set(colours)) == 3
    tab.retype("db: 0", "db: -6")
    assert peak(tab) == -26
    expect(tab.field("n0.db")).to_have_value("-6")
    tab.labelled("more").press("End")
    assert peak(tab) == -6
    assert tab.text() == TWO_GAINS.replace("db: 0", "db: -6").replace("more: 0", "more: 20")
    assert tab.download("Download graph").read_text() == tab.text()
    tab.retype("Mine.", "Ours.")
    tab.press("Reset n0.db")
    tab.press("Reset more")
    assert tab.text() == TWO_GAINS.replace("Mine.", "Ours.")
    assert Path("g.yaml").read_text() == TWO_GAINS


def test_an_error_stands_at_its_line_while_the_last_good_graph_goes_on(edit, open_tab):
    tab = edit(TWO_GAINS)
    tab.retype("type: gain, db: $", "type: gian, db: $")
    error = tab(".text-error")
    expect(error).to_contain_text("did you mean 'gain'")
    expect(tab(".faulty")).to_have_text("gian")
    expect(tab(".CodeMirror-code > div").filter(has=error)).to_contain_text("n1: {type: gian")
    tab.retype("gian,", "gain, [")
    tab.enter("n0.db", "-3")
    assert peak(tab) == -23
    tab.reload()
    assert tab.text() == TWO_GAINS.replace("gain, db: $", "gain, [ db: $").replace(
        "db: 0", "db: -3"
    )
    expect(error).to_be_visible()
    expect(open_tab(tab.server)(".message")).to_contain_text("The text has an error")
    assert tab.download("Download graph").read_text() == TWO_GAINS.replace("db: 0", "db: -3")
    tab.retype("[ db: $more", "db: 10")
    assert peak(tab) == -13
    expect(tab(".text-error, .faulty, .message")).to_have_count(0)


def test_typing_in_one_place_is_undone_as_one(edit):
    tab = edit(TWO_GAINS)
    tab.select("0}\n  n1")
    tab.keys("ArrowLeft", "Delete", "-", "1")
    tab.keys("2")
    assert peak(tab) == -32
    tab.retype("Mine", "Ours")
    tab.keys("Control+z")
    assert tab.text() == TWO_GAINS.replace("db: 0", "db: -12")
    tab.keys("Control+z")
    assert tab.text() == TWO_GAINS
    tab.keys("Control+y")
    assert peak(tab) == -32


def test_what_was_typed_just_before_a_reload_arrives(edit):
    tab = edit(TWO_GAINS)
    tab.select("db: 0")
    tab.page.keyboard.insert_text("db: -9")
    tab.reload()
    expect(tab.field("n0.db")).to_have_value("-9")


def test_completion_comes_from_the_nodes_descriptions(edit):
    tab = edit(TWO_GAINS, "--plugin-path", BUILD / "tests/plugins")
    offered = tab(".CodeMirror-hint b")

    def complete(old, typed, expected):
        tab.select(old)
        tab.page.keyboard.type(typed)
        tab.page.keyboard.press("Control+Space")
        expect(offered).to_have_text(expected)
        tab.keys("Enter")

    complete("gain, db: 0", "kno", ["knobs"])
    tab.page.keyboard.type(", m")
    expect(tab(".CodeMirror-hint")).to_have_count(1)
    assert (
        tab.server.get("types")["knobs"]["parameters"]["mode"]["help"]
        in tab(".CodeMirror-hint").inner_text()
    )
    tab.keys("Tab", "l")
    expect(offered).to_have_text(["loud"])
    tab.keys("Enter")
    assert tab.server.value("n0.mode") == "loud"
    complete("$more", "$", ["more"])
    complete("n1 -> out", "n1 -> o", ["out"])
    complete(" -> n1 ", " -> n1.", ["in", "out"])
    assert tab.text().endswith("n0 -> n1.in-> out\n")


def test_text_brings_no_new_path_or_plugin(edit):
    shutil.copy(BUILD / "tests/tremolo.so", "tremolo.so")
    Path("room.txt").write_text("0.5\n")
    Path("other.txt").write_text("1\n")
    graph = chain("type: convolver, file: room.txt", "type: gain")
    tab = edit(graph)
    for old, new in [("room.txt", "other.txt"), ("nodes:", "plugins: [tremolo.so]\nnodes:")]:
        tab.retype(old, new)
        expect(tab(".text-error")).to_contain_text("only the graph's file can bring")
        tab.press("Undo")
    assert "tremolo" not in Path(f"/proc/{tab.server.process.pid}/maps").read_text()
    tab.retype("type: gain", "type: convolver, file: room.txt")
    assert peak(tab) == -32


def test_a_downmix_can_be_renamed_and_removed_while_it_is_shown(edit):
    tab = edit(chain("type: downmix", "type: gain, db: -6"))
    tab.look_at("n0")
    tab.server.save(chain("type: downmix", "type: gain, db: -6").replace("n0", "mono"))
    expect(tab("[data-node=mono]")).to_be_visible()
    tab.look_at("mono")
    tab.server.save(chain("type: gain, db: -12"))
    expect(tab("#peak")).to_contain_text("32.0 dBFS")
    expect(tab("[data-node=mono], [aria-label=mono]")).to_have_count(0)


def test_names_that_are_special_to_javascript_are_plain_names(edit):
    tab = edit(TWO_GAINS)
    graph = TWO_GAINS.replace("n0", "constructor").replace("n1", "__proto__")
    tab.server.save(graph.replace("more", "toString"))
    tab.look_at("__proto__")
    tab.enter("toString", "-1")
    tab.enter("constructor.db", "-2")
    assert peak(tab) == -23


def test_a_broken_files_error_stands_until_it_is_mended(edit):
    tab = edit(TWO_GAINS)
    tab.server.save(TWO_GAINS.replace("type: gain", "type: gian"))
    for step in (
        tab.settle,
        tab.reload,
        lambda: tab.enter("more", "3"),
        lambda: (tab.choose("gfcc"), tab.choose("g")),
    ):
        step()
        expect(tab(".message")).to_contain_text("unknown node type 'gian'")
    tab.server.save(TWO_GAINS.replace("db: 0", "db: 1"))
    assert peak(tab) == -16
    expect(tab(".message")).to_have_count(0)


def test_a_save_drops_only_the_value_that_no_longer_fits_and_says_so(edit):
    nodes = ["type: gammatone_bank, bands: 3", "type: gain, db: 0", "type: sum", "type: gain"]
    tab = edit(chain(*nodes))
    tab.enter("n1.db", "1, 2, 3")
    tab.enter("n3.db", "-20")
    tab.server.save(chain(*nodes).replace("bands: 3", "bands: 4"))
    expect(tab(".message")).to_contain_text(re.compile("n1.db is dropped, since it no longer fits"))
    assert [tab.server.value(key) for key in ("n0.bands", "n1.db", "n3.db")] == [4, 0, -20]
    tab.press("Undo")
    assert [tab.server.value(key) for key in ("n0.bands", "n3.db")] == [4, 0]
    expect(tab(".message")).to_have_count(0)


def test_edits_of_the_page_and_of_the_file_both_stay(edit):
    tab = edit(TWO_GAINS)
    tab.enter("more", "-4")
    tab.retype("Mine.", "Ours.")
    tab.server.save(TWO_GAINS.replace("db: 0", "db: 2"))
    assert peak(tab) == -22
    expect(tab(".message")).to_contain_text("kept on top of the saved file")
    assert tab.text().startswith("# Ours.\nparameters: {more: -4}")

    # Where the two make no graph together, the file plays, and the text waits to be mended.
    tab.retype("db: 2", "db: $more")
    renamed = TWO_GAINS.replace("db: 0", "db: 2").replace("more", "extra")
    tab.server.save(renamed)
    assert peak(tab) == -18
    expect(tab(".text-error")).to_contain_text("more")
    tab.retype("$more", "$extra")
    assert peak(tab) == -28


def test_the_download_can_be_changed_and_saved_over_the_file(edit):
    tab = edit(chain("type: gain"))
    tab.retype("  out:", "  g: {type: gain, db: -6}\n  out:")
    tab.retype("-> out", "-> g -> out")
    tab.enter("g.db", "-12")
    saved = (
        tab.download("Download graph").read_text().replace("gain}", "gain, db: 3}") + "# Mine.\n"
    )
    tab.server.save(saved)
    for _ in range(2):
        assert peak(tab) == -29
        assert tab.text() == saved
        expect(tab(".message")).to_have_count(0)
        tab.keys("Control+z")
    expect(tab.button("Undo")).to_be_disabled()


def test_a_sources_own_file_is_read_again_only_when_it_has_changed(edit):
    write_audio("hum.wav", tone(0.5))
    graph = chain("type: gain, db: 0").replace(
        "nodes:\n", "nodes:\n  hum: {type: source, file: hum.wav}\n"
    )
    graph = graph.replace("  - in -> n0", "  - in -> n0 -> both\n  - hum -> both").replace(
        "  out:", "  both: {type: sum}\n  out:"
    )
    tab = edit(graph)
    assert peak(tab) == -14
    tab.server.save(graph.replace("db: 0", "db: -200"))
    assert "live parameters applied" in tab.server.log.read_text()
    write_audio("hum.wav", tone(0.5, amplitude=0.5))
    expect(tab("#peak")).to_have_text("Peak: \u22126.0 dBFS")


def test_a_node_that_is_no_longer_a_sink_is_no_longer_heard(edit):
    tab = edit(chain("type: gain"))
    longer = chain("type: gain").replace(
        "out: {type: sink}", "out: {type: gain}\n  end: {type: sink}"
    )
    tab.server.save(longer.replace("-> out", "-> out -> end"))
    assert tab.server.get("playback")["sink"] == "end"
    expect(tab("#shown")).to_have_text("end")

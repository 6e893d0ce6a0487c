"""Random work in two tabs, against a plain account of what should come of it."""

import random
from dataclasses import dataclass, field, replace

import numpy as np
import pytest
from harness import number, tone, write_audio
from playwright.sync_api import expect

KEYS = ["level", "a.db", "b.db"]


@dataclass(frozen=True)
class Graph:
    values: dict = field(default_factory=lambda: dict.fromkeys(KEYS, 0))
    remark: int = 0
    is_broken: bool = False

    def text(self):
        level, a, b = (f"{self.values[key]:g}" for key in KEYS)
        return (
            f"# Remark {self.remark}.\nparameters:\n  level: {level}\nnodes:\n"
            f"  in: {{type: source}}\n  a: {{type: gain, db: {a}}}\n  b: {{type: gain, db: {b}}}\n"
            f"  c: {{type: gain, db: $level}}\n  out: {{type: sink{' [' * self.is_broken}}}\n"
            "connections: [in -> a -> b -> c -> out]\n"
        )

    def with_value(self, key, value):
        return replace(self, values={**self.values, key: value})


class Session:
    def __init__(self, tabs, seed):
        self.tabs = tabs
        self.server = tabs[0].server
        self.random = random.Random(seed)
        # No value comes twice, so that each step is a change.
        self.fresh = self.random.sample([n / 100 for n in range(-999, 999) if n % 50], 500)
        self.file = self.now = Graph()
        self.earlier, self.later = [], []

    def change(self, graph):
        self.earlier.append(self.now)
        self.later.clear()
        self.now = graph

    def type_into_field(self, tab, key):
        self.change(self.now.with_value(key, self.fresh.pop()))
        tab.enter(key, f"{self.now.values[key]:g}")

    def move_slider(self, tab, key):
        end = -20 if self.now.values[key] > 0 else 20
        self.change(self.now.with_value(key, end))
        tab.labelled(key).press("Home" if end < 0 else "End")

    def type_what_is_refused(self, tab, key):
        tab.enter(key, "1000")
        expect(tab.refusal(key)).to_be_visible()
        tab.field(key).press("Escape")

    def reset(self, tab, key):
        if self.now.values[key] != self.file.values[key]:
            self.change(self.now.with_value(key, self.file.values[key]))
            tab.press(f"Reset {key}")

    def retype(self, tab, graph):
        lines = zip(self.now.text().splitlines(), graph.text().splitlines(), strict=True)
        self.change(graph)
        tab.retype(*next((old, new) for old, new in lines if old != new))

    def type_number(self, tab, key):
        self.retype(tab, self.now.with_value(key, self.fresh.pop()))

    def type_remark(self, tab, _):
        self.retype(tab, replace(self.now, remark=self.now.remark + 1))

    def break_or_mend(self, tab, _):
        self.retype(tab, replace(self.now, is_broken=not self.now.is_broken))

    def step(self, tab, source, target, keys):
        while source and source[-1] == self.now:  # The file has taken that change's place.
            source.pop()
        if source:
            target.append(self.now)
            self.now = source.pop()
        tab.keys(keys)

    def undo(self, tab, _):
        self.step(tab, self.earlier, self.later, "Control+z")

    def redo(self, tab, _):
        self.step(tab, self.later, self.earlier, "Control+Shift+z")

    def save(self, _, key):
        """The file's new value wins, and is never undone."""
        value = self.fresh.pop()
        self.file, self.now = self.file.with_value(key, value), self.now.with_value(key, value)
        for graphs in (self.earlier, self.later):
            graphs[:] = [graph.with_value(key, value) for graph in graphs]
        self.server.save(self.file.text())

    def reload(self, tab, _):
        tab.reload()

    def look_away(self, tab, _):
        tab.choose("envelope")
        self.random.choice(self.tabs).settle()
        tab.choose("g")

    def work(self):
        steps = [self.type_into_field, self.move_slider, self.type_what_is_refused, self.reset]
        steps += [self.type_number, self.type_remark, self.break_or_mend, self.undo, self.undo]
        steps += [self.redo, self.save, self.save, self.reload, self.look_away]
        step, tab = self.random.choice(steps), self.random.choice(self.tabs)
        key = self.random.choice(KEYS)
        print(step.__name__, self.tabs.index(tab), key)
        step(tab, key)
        tab.settle()
        self.check(tab)

    def check(self, last):
        assert self.server.get("model")["text"] == self.now.text()
        values = {key: self.server.value(key) for key in KEYS}
        good = Graph(values, self.now.remark)
        download = last.download("Download graph").read_text()
        if self.now.is_broken:  # What has been typed since is not heard yet.
            assert download.partition("\n")[2] == good.text().partition("\n")[2]
        else:
            assert download == good.text() == self.now.text()
        for tab in self.tabs:
            tab.settle()
            assert tab.text() == self.now.text()
            assert {key: float(tab.field(key).input_value()) for key in KEYS} == values
            assert tab(".text-error").count() == self.now.is_broken
            assert tab.button("Undo").is_enabled() == bool(self.earlier)
            assert tab.button("Redo").is_enabled() == bool(self.later)
            peak = number(tab("#peak").inner_text())
            assert peak == pytest.approx(np.sum(list(values.values())) - 20, abs=0.06)


@pytest.mark.parametrize("seed", [1, 2])
def test_both_tabs_the_program_and_the_download_agree_after_each_step(ui, open_tab, seed):
    first = ui(Graph().text(), "--watch", "-i", write_audio("tone.wav", tone(0.2)))
    session = Session([first, open_tab(first.server)], seed)
    for tab in session.tabs:
        tab.press("Edit text")
    for _ in range(40):
        session.work()


def test_two_tabs_that_type_at_once_both_keep_their_words(ui, open_tab):
    first = ui(Graph().text(), "-i", write_audio("tone.wav", tone(0.2)))
    tabs = {"Remark 0": first, "level: 0": open_tab(first.server)}
    for old, tab in tabs.items():
        tab.press("Edit text")
        tab.select(old)
    for old, tab in tabs.items():
        tab.page.keyboard.insert_text(old.replace("0", "7"))
    for tab in [*tabs.values()] * 2:
        tab.settle()
    assert {tab.text() for tab in tabs.values()} == {Graph(remark=7).with_value("level", 7).text()}
